/* Measuring, comparing and searching strings and bytes. */
#include "contract.h"

size_t CONTRACT(__s2td_strlen)(const char *string) {
  size_t length = __s2td_primitive_length(string, SIZE_MAX);
  __s2td_primitive_terminator(string + length);
  return length;
}

size_t CONTRACT(__s2td_strnlen)(const char *string, size_t limit) {
  size_t length = __s2td_primitive_length(string, limit);
  if (length < limit)
    __s2td_primitive_terminator(string + length);
  return length;
}

void CONTRACT(__s2td_write_text)(char *to, size_t length) {
  __s2td_primitive_write_text(to, length);
  to[length] = 0;
}

/* The difference of two bytes, which is zero only for strings of one length. */
static int order(size_t left, size_t right) {
  int difference = __s2td_choose_int();
  __s2td_assume((difference >= -UCHAR_MAX) & (difference <= UCHAR_MAX));
  __s2td_assume((difference != 0) | (left == right));
  return difference;
}

int CONTRACT(strcmp)(const char *left, const char *right) {
  return order(length_of(left), length_of(right));
}

int CONTRACT(strncmp)(const char *left, const char *right, size_t limit) {
  return order(length_within(left, limit), length_within(right, limit));
}

int CONTRACT(strncasecmp)(const char *left, const char *right, size_t limit) {
  return order(length_within(left, limit), length_within(right, limit));
}

/* glibc subtracts whole words, so the result may be any number. */
int CONTRACT(memcmp)(const void *left, const void *right, size_t length) {
  __s2td_output(left, length);
  __s2td_output(right, length);
  return __s2td_choose_int();
}

void *CONTRACT(memchr)(const void *start, int wanted, size_t length) {
  const char *bytes = start;
  size_t skipped = any_up_to(length);
  __s2td_output(bytes, skipped);
  if (skipped == length)
    return NULL;
  __s2td_assume(bytes[skipped] == (char)wanted);
  return (char *)bytes + skipped;
}

char *CONTRACT(strchrnul)(const char *string, int wanted) {
  const char *found = string + __s2td_primitive_text(string, SIZE_MAX);
  __s2td_assume((*found == 0) | (*found == (char)wanted));
  return (char *)found;
}

char *CONTRACT(strrchr)(const char *string, int wanted) {
  const char *found = string + any_up_to(length_of(string));
  if (*found == (char)wanted)
    return (char *)found;
  __s2td_assume(*found == 0);
  return NULL;
}

size_t CONTRACT(strspn)(const char *string, const char *set) {
  length_of(set);
  return any_start(string);
}

size_t CONTRACT(strcspn)(const char *string, const char *set) {
  length_of(set);
  return any_start(string);
}

char *CONTRACT(strstr)(const char *string, const char *wanted) {
  size_t length = length_of(string), wanted_length = length_of(wanted);
  if (wanted_length > length || __s2td_choose_bool())
    return NULL;
  return (char *)string + any_up_to(length - wanted_length);
}
