/* Reading integers from strings. */
#include "model.h"

struct number {
  unsigned long long magnitude;
  bool negative;
  bool too_large;
};

static unsigned digit_of(char c) {
  if (c >= '0' && c <= '9')
    return (unsigned)(c - '0');
  if (c >= 'a' && c <= 'z')
    return (unsigned)(c - 'a' + 10);
  return c >= 'A' && c <= 'Z' ? (unsigned)(c - 'A' + 10) : 36;
}

static struct number parse(const char *string, char **end, int radix, bool is_c23) {
  struct number number = {0, false, false};
  if (radix < 0 || radix == 1 || radix > 36) {
    __s2td_errno = EINVAL;
    return number;
  }
  unsigned base = (unsigned)radix;
  size_t i = 0;
  while (string[i] == ' ' || (string[i] >= '\t' && string[i] <= '\r'))
    i++;
  if (string[i] == '-' || string[i] == '+')
    number.negative = string[i++] == '-';
  if (is_c23 && (base == 0 || base == 2) && string[i] == '0' &&
      (string[i + 1] == 'b' || string[i + 1] == 'B') && digit_of(string[i + 2]) < 2) {
    base = 2;
    i += 2;
  } else if ((base == 0 || base == 16) && string[i] == '0' &&
      (string[i + 1] == 'x' || string[i + 1] == 'X') && digit_of(string[i + 2]) < 16) {
    base = 16;
    i += 2;
  } else if (base == 0) {
    base = string[i] == '0' ? 8 : 10;
  }
  size_t first = i;
  for (unsigned digit; (digit = digit_of(string[i])) < base; i++) {
    if (number.magnitude > (ULLONG_MAX - digit) / base)
      number.too_large = true;
    else
      number.magnitude = number.magnitude * base + digit;
  }
  if (end)
    *end = (char *)string + (i > first ? i : 0);
  return number;
}

static long long as_signed(struct number number, long long max) {
  if (number.too_large || number.magnitude > (unsigned long long)max + number.negative) {
    __s2td_errno = ERANGE;
    return number.negative ? -max - 1 : max;
  }
  return (long long)(number.negative ? -number.magnitude : number.magnitude);
}

static unsigned long long as_unsigned(struct number number, unsigned long long max) {
  if (number.too_large || number.magnitude > max) {
    __s2td_errno = ERANGE;
    return max;
  }
  return number.negative ? -number.magnitude : number.magnitude;
}

#define READERS(prefix, is_c23)                                                                   \
  long prefix##strtol(const char *string, char **end, int base) {                                 \
    return (long)as_signed(parse(string, end, base, is_c23), LONG_MAX);                           \
  }                                                                                               \
  long long prefix##strtoll(const char *string, char **end, int base) {                           \
    return as_signed(parse(string, end, base, is_c23), LLONG_MAX);                                \
  }                                                                                               \
  unsigned long prefix##strtoul(const char *string, char **end, int base) {                       \
    return (unsigned long)as_unsigned(parse(string, end, base, is_c23), ULONG_MAX);               \
  }                                                                                               \
  unsigned long long prefix##strtoull(const char *string, char **end, int base) {                 \
    return as_unsigned(parse(string, end, base, is_c23), ULLONG_MAX);                             \
  }                                                                                               \
  intmax_t prefix##strtoimax(const char *string, char **end, int base) {                          \
    return prefix##strtoll(string, end, base);                                                    \
  }                                                                                               \
  uintmax_t prefix##strtoumax(const char *string, char **end, int base) {                         \
    return prefix##strtoull(string, end, base);                                                   \
  }

READERS(, false)
/* These also read the prefix 0b. Newer headers give their names to the plain functions. */
#ifndef S2TD_WITHOUT_C23
READERS(__isoc23_, true)
#endif

int atoi(const char *string) { return (int)strtol(string, NULL, 10); }

long atol(const char *string) { return strtol(string, NULL, 10); }

long long atoll(const char *string) { return strtoll(string, NULL, 10); }
