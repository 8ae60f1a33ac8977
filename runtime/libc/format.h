/* What the formats of `printf` and `scanf` share. */
#ifndef S2TD_FORMAT_H
#define S2TD_FORMAT_H

#include "stream.h"

/* Checks the arguments of a `printf` format whose text nobody looks at. */
int __s2td_check_vformat(const char *format, va_list arguments);

/* Reads a decimal number, which may be empty, and moves past it. */
static inline size_t read_number(const char **format) {
  size_t number = 0;
  while (**format >= '0' && **format <= '9') {
    if (number > INT_MAX / 10)
      __s2td_unsupported("a width or precision above INT_MAX");
    number = number * 10 + (size_t)(*(*format)++ - '0');
  }
  return number;
}

/* Reads a length modifier, moves past it, and gives the size of the integer that it stands for.
 * As in glibc, `ll` and `q` are `L`. */
static inline size_t read_modifier(const char **format, char *modifier) {
  switch (*modifier = *(*format)++) {
  case 'h':
    return **format == 'h' ? (++*format, sizeof(char)) : sizeof(short);
  case 'l':
    return **format == 'l' ? (++*format, *modifier = 'L', sizeof(long long)) : sizeof(long);
  case 'q':
    *modifier = 'L';
    return sizeof(long long);
  case 'j':
  case 'L':
    return sizeof(long long);
  case 'z':
  case 't':
    return sizeof(size_t);
  default:
    --*format;
    *modifier = 0;
    return sizeof(int);
  }
}

static inline bool is_integer_conversion(char c) {
  return c == 'd' || c == 'i' || c == 'u' || c == 'o' || c == 'x' || c == 'X';
}

static inline bool is_float_conversion(char c, char modifier) {
  return ((c >= 'e' && c <= 'g') || (c >= 'E' && c <= 'G') || c == 'a' || c == 'A') &&
         (!modifier || modifier == 'l' || modifier == 'L');
}

/* Makes the caller's list indeterminate. Other targets pass a copy, which leaves it as it was. */
static inline void use_up(va_list list) {
#ifdef __x86_64__
  __s2td_clear(list, sizeof(va_list));
#else
  (void)list;
#endif
}

/* Defines a function with variable arguments that passes them on to `call`. */
#define VARIADIC(name, call, ...)                                                                 \
  int name(__VA_ARGS__, ...) {                                                                    \
    va_list arguments;                                                                            \
    va_start(arguments, format);                                                                  \
    int outcome = call;                                                                           \
    va_end(arguments);                                                                            \
    return outcome;                                                                               \
  }

#endif
