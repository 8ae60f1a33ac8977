/* The byte functions of <string.h> and <strings.h>. `memcpy`, `memmove` and `memset` are built into
 * the front end. */
#include "model.h"

int memcmp(const void *left, const void *right, size_t length) {
  const unsigned char *a = left, *b = right;
  __s2td_assumption("only the sign of what `memcmp` gives is used");
  __s2td_read(a, length);
  __s2td_read(b, length);
  for (size_t i = 0; i < length; i++)
    if (a[i] != b[i])
      return a[i] - b[i];
  return 0;
}

int bcmp(const void *left, const void *right, size_t length) { return memcmp(left, right, length); }

/* C11 lets the length exceed the object, provided that the byte is found inside it. */
void *memchr(const void *start, int wanted, size_t length) {
  const unsigned char *bytes = start;
  for (size_t i = 0; i < length; i++)
    if (bytes[i] == (unsigned char)wanted)
      return (void *)(bytes + i);
  return NULL;
}

void *memrchr(const void *start, int wanted, size_t length) {
  const unsigned char *bytes = start;
  for (size_t i = length; i > 0; i--)
    if (bytes[i - 1] == (unsigned char)wanted)
      return (void *)(bytes + i - 1);
  return NULL;
}

void *memmem(const void *start, size_t length, const void *wanted, size_t wanted_length) {
  const unsigned char *bytes = start;
  __s2td_read(start, length);
  __s2td_read(wanted, wanted_length);
  for (size_t i = 0; wanted_length <= length && i <= length - wanted_length; i++)
    if (memcmp(bytes + i, wanted, wanted_length) == 0)
      return (void *)(bytes + i);
  return NULL;
}

void *mempcpy(void *to, const void *from, size_t length) {
  __builtin_memcpy(to, from, length);
  return (char *)to + length;
}

void *memccpy(void *to, const void *from, int last, size_t length) {
  const char *found = memchr(from, last, length);
  char *end = mempcpy(to, from, found ? (size_t)(found - (const char *)from) + 1 : length);
  return found ? end : NULL;
}

void bcopy(const void *from, void *to, size_t length) { __builtin_memmove(to, from, length); }

void bzero(void *start, size_t length) { __builtin_memset(start, 0, length); }

void explicit_bzero(void *start, size_t length) { __builtin_memset(start, 0, length); }

void *rawmemchr(const void *start, int wanted) { return memchr(start, wanted, SIZE_MAX); }

void swab(const void *from, void *to, ssize_t length) {
  for (ssize_t i = 1; i < length; i += 2) {
    char first = ((const char *)from)[i - 1], second = ((const char *)from)[i];
    ((char *)to)[i - 1] = second;
    ((char *)to)[i] = first;
  }
}
