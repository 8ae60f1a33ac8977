/* The loops over text that the models share, so that one contract for each serves them all. */
#include "model.h"

size_t __s2td_strlen(const char *string) {
  size_t length = 0;
  while (string[length])
    length++;
  return length;
}

size_t __s2td_strnlen(const char *string, size_t limit) {
  size_t length = 0;
  while (length < limit && string[length])
    length++;
  return length;
}

size_t __s2td_wcsnlen(const wchar_t *string, size_t limit) {
  size_t length = 0;
  while (length < limit && string[length])
    length++;
  return length;
}

void __s2td_write_text(char *to, size_t length) {
  __s2td_write(to, length);
  to[length] = 0;
  for (size_t i = length; i > 0; i--)
    __s2td_assume(to[i - 1] != 0);
}
