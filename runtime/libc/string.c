/* Measuring, copying and comparing strings. Copies go through `memcpy`, which catches overlaps. */
#include "model.h"

size_t strlen(const char *string) { return length_of(string); }

size_t strnlen(const char *string, size_t limit) { return length_within(string, limit); }

/* Copies a string of `length` characters, and returns where its terminator is. */
static char *put_whole(char *to, const char *from, size_t length) {
  require_distinct(to, from);
  __builtin_memcpy(to, from, length + 1);
  to[length] = 0;
  return to + length;
}

/* Copies the first `length` characters of a string, and adds a terminator. */
static void put_start(char *to, const char *from, size_t length) {
  if (length > 0)
    require_distinct(to, from);
  __builtin_memcpy(to, from, length);
  to[length] = 0;
}

char *stpcpy(char *to, const char *from) { return put_whole(to, from, length_of(from)); }

char *strcpy(char *to, const char *from) {
  put_whole(to, from, length_of(from));
  return to;
}

char *stpncpy(char *to, const char *from, size_t size) {
  size_t length = length_within(from, size);
  if (size > 0)
    require_distinct(to, from);
  __builtin_memcpy(to, from, length);
  __builtin_memset(to + length, 0, size - length);
  return to + length;
}

char *strncpy(char *to, const char *from, size_t size) {
  stpncpy(to, from, size);
  return to;
}

char *strcat(char *to, const char *from) {
  put_whole(to + length_of(to), from, length_of(from));
  return to;
}

char *strncat(char *to, const char *from, size_t limit) {
  size_t used = length_of(to), length = length_within(from, limit);
  if (length < limit)
    put_whole(to + used, from, length);
  else
    put_start(to + used, from, length);
  return to;
}

size_t strlcpy(char *to, const char *from, size_t size) {
  size_t length = length_of(from);
  if (length < size)
    put_whole(to, from, length);
  else if (size > 0)
    put_start(to, from, size - 1);
  return length;
}

size_t strlcat(char *to, const char *from, size_t size) {
  size_t used = length_within(to, size);
  return used + strlcpy(to + used, from, size - used);
}

int strcmp(const char *left, const char *right) {
  size_t i = 0;
  while (left[i] && left[i] == right[i])
    i++;
  return (unsigned char)left[i] - (unsigned char)right[i];
}

int strncmp(const char *left, const char *right, size_t limit) {
  for (size_t i = 0; i < limit; i++)
    if (!left[i] || left[i] != right[i])
      return (unsigned char)left[i] - (unsigned char)right[i];
  return 0;
}

int strcoll(const char *left, const char *right) {
  __s2td_assumption("the locale is \"C\"");
  return strcmp(left, right);
}

static int folded(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : (unsigned char)c; }

int strncasecmp(const char *left, const char *right, size_t limit) {
  __s2td_assumption("the locale is \"C\"");
  for (size_t i = 0; i < limit; i++)
    if (!left[i] || folded(left[i]) != folded(right[i]))
      return folded(left[i]) - folded(right[i]);
  return 0;
}

int strcasecmp(const char *left, const char *right) { return strncasecmp(left, right, SIZE_MAX); }

size_t strxfrm(char *to, const char *from, size_t size) {
  __s2td_assumption("the locale is \"C\"");
  size_t length = length_of(from);
  __builtin_memcpy(to, from, length < size ? length + 1 : size);
  return length;
}
