/* Reading integers from strings. */
#include "contract.h"

static uint64_t any_number(const char *string, char **end, int base) {
  any_errno();
  if (base < 0 || base == 1 || base > 36)
    return 0;
  size_t length = any_start(string);
  if (end)
    *end = (char *)string + length;
  return __s2td_choose_wide();
}

#define READS(name, type)                                                                         \
  type CONTRACT(name)(const char *string, char **end, int base) {                                 \
    return (type)any_number(string, end, base);                                                   \
  }

READS(strtol, long)
READS(strtoll, long long)
READS(strtoul, unsigned long)
READS(strtoull, unsigned long long)
READS(__isoc23_strtol, long)
READS(__isoc23_strtoll, long long)
READS(__isoc23_strtoul, unsigned long)
READS(__isoc23_strtoull, unsigned long long)
