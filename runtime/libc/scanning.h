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

#endif
