/* What `scanf` from a stream and from a string share. */
#ifndef S2TD_SCANNING_H
#define S2TD_SCANNING_H

#include "format.h"

#define is_space(c) (((c) == ' ') | (((c) >= '\t') & ((c) <= '\r')))

/* Whether `c` is in the set that follows a `[` and ends at `end`. No branch depends on `c`. */
static inline bool is_in_set(unsigned char c, const char *set, const char *end) {
  bool is_negated = *set == '^', is_listed = false;
  const unsigned char *first = (const unsigned char *)set + is_negated;
  for (const unsigned char *at = first; at != (const unsigned char *)end; at++) {
    if (*at == '-' && at != first && at[1] != ']' && at[-1] <= at[1])
      is_listed |= (at[-1] <= c) & (c <= at[1]);
    else
      is_listed |= c == *at;
  }
  return is_listed != is_negated;
}

/* What follows the set that starts at `set`. */
static inline const char *after_set(const char *set) {
  set += *set == '^';
  set += *set == ']';
  while (*set++ != ']')
    ;
  return set;
}

static inline void store_sized(void *to, size_t size, long long number) {
  if (size == sizeof(char))
    *(char *)to = (char)number;
  else if (size == sizeof(short))
    *(short *)to = (short)number;
  else if (size == sizeof(int))
    *(int *)to = (int)number;
  else
    *(long long *)to = number;
}

struct directive {
  size_t width, size;
  char modifier, kind;
  bool allocates;
  const char *set, *set_end;
  /* Null if the result is dropped. */
  void *target;
};

/* Reads what follows a `%`, and gives the rest of the format. */
static inline const char *read_directive(const char *format, struct directive *directive, va_list *arguments) {
  bool is_dropped = *format == '*';
  format += is_dropped;
  directive->width = read_number(&format);
  format += directive->allocates = *format == 'm';
  directive->size = read_modifier(&format, &directive->modifier);
  char kind = directive->kind = *format++;
  directive->set = kind == '[' ? format : NULL;
  if (directive->set)
    directive->set_end = (format = after_set(format)) - 1;
  if (!is_integer_conversion(kind) && !is_float_conversion(kind, directive->modifier) &&
      kind != 'c' && kind != 's' && kind != '[' && kind != 'n')
    __s2td_unsupported("an `sscanf` conversion other than d, i, o, u, x, c, s, [, n, a, e, f and g");
  directive->target = NULL;
  if (!is_dropped)
    __s2td_read(directive->target = va_arg(*arguments, void *), 1);
  return format;
}

#endif
