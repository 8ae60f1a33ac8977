/* `scanf` from streams: it may stop at any conversion, and stores whatever some input gives. */
#include "scanning.h"

/* Stores characters of the set from `set` to `end`, or with no set any but white space. */
static void store_string(char *to, size_t width, const char *set, const char *end) {
  size_t length = 1 + any_up_to((width ? width : INT_MAX) - 1);
  __s2td_write(to, length + 1);
  /* Counting down leaves the prover an easier invariant. */
  for (size_t i = length; i > 0; i--) {
    unsigned char c = (unsigned char)to[i - 1];
    __s2td_assume(set ? is_in_set(c, set, end) : !is_space(c));
  }
  to[length] = 0;
}

/* The least number that has more than `width` digits, or 0 if a `long` cannot hold them all. */
static long digit_limit(char kind, size_t width) {
  /* From 12 characters on, `0x` and hexadecimal digits reach further than decimal ones. */
  long base = kind == 'o' ? 8 : kind == 'x' || kind == 'X' || (kind == 'i' && width > 11) ? 16 : 10;
  long limit = 1;
  for (size_t i = 0; i < width; i++) {
    if (limit > LONG_MAX / base)
      return 0;
    limit *= base;
  }
  return limit;
}

/* Stores a number of at most `width` characters, one of which may be its sign. */
static void store_integer(void *to, size_t size, char kind, size_t width) {
  long limit = width ? digit_limit(kind, width) : 0;
  if (!limit) {
    __s2td_write(to, size);
    return;
  }
  long number = (long)__s2td_choose_size();
  __s2td_assume((number > -digit_limit(kind, width - 1)) & (number < limit));
  store_sized(to, size, number);
}

/* Stores what one conversion reads, unless `to` is null. Gives the rest of the format. */
static const char *convert(const char *format, va_list *to, bool *has_number) {
  size_t width = read_number(&format);
  char modifier;
  size_t size = read_modifier(&format, &modifier);
  char kind = *format++;
  const char *set = kind == '[' ? format : NULL;
  if (set)
    format = after_set(set);
  bool is_text = kind == 's' || kind == '[' || kind == 'c';
  bool is_integer = is_integer_conversion(kind);
  if (is_text ? modifier : !is_integer && !is_float_conversion(kind, modifier))
    __s2td_unsupported("a `scanf` conversion other than d, i, o, u, x, c, s, [, a, e, f and g");
  *has_number |= !is_text;
  if (!to)
    return format;
  void *target = va_arg(*to, void *);
  if (is_integer)
    store_integer(target, size, kind, width);
  else if (kind == 'c')
    __s2td_write(target, width ? width : 1);
  else if (is_text)
    store_string(target, width, set, format - 1);
  else
    __s2td_write(target, modifier == 'L' ? sizeof(long double)
                         : modifier     ? sizeof(double)
                                        : sizeof(float));
  return format;
}

int vfscanf(FILE *stream, const char *format, va_list given) {
  va_list arguments;
  va_copy(arguments, given);
  use_up(given);
  check_stream(stream);
  int stored = 0;
  bool stopped = false, has_number = false;
  if (stream->returned != EOF || stream->memory)
    __s2td_unsupported("`scanf` after `ungetc`, or from a stream in memory");
  while (*format && !stopped) {
    if (*format++ != '%')
      continue;
    if (*format == '%') {
      format++;
    } else if (stream->at_end || __s2td_choose_bool()) {
      stopped = true;
    } else if (*format == '*') {
      format = convert(format + 1, NULL, &has_number);
    } else {
      format = convert(format, &arguments, &has_number);
      stored++;
    }
  }
  va_end(arguments);
  if (has_number && __s2td_choose_bool())
    __s2td_errno = ERANGE;
  if (!stream->at_end && !__s2td_choose_bool())
    return stored;
  end_input(stream);
  return stored == 0 && (stopped || __s2td_choose_bool()) ? EOF : stored;
}

int vscanf(const char *format, va_list arguments) {
  return vfscanf(&__s2td_stdin, format, arguments);
}

VARIADIC(fscanf, vfscanf(stream, format, arguments), FILE *stream, const char *format)
VARIADIC(scanf, vscanf(format, arguments), const char *format)
