/* Wide strings. As with narrow ones, copies go through `memcpy`, which catches overlaps. */
#include "model.h"

/* No object has so many elements that their size wraps, so the largest size is as much too long. */
static size_t bytes(size_t count) {
  return count > SIZE_MAX / sizeof(wchar_t) ? SIZE_MAX : count * sizeof(wchar_t);
}

size_t wcslen(const wchar_t *string) {
  size_t length = 0;
  while (string[length])
    length++;
  return length;
}

size_t wcsnlen(const wchar_t *string, size_t limit) { return __s2td_wcsnlen(string, limit); }

wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t count) {
  return __builtin_memcpy(to, from, bytes(count));
}

wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t count) {
  return __builtin_memmove(to, from, bytes(count));
}

wchar_t *wmemset(wchar_t *to, wchar_t c, size_t count) {
  for (size_t i = 0; i < count; i++)
    to[i] = c;
  return to;
}

int wmemcmp(const wchar_t *left, const wchar_t *right, size_t count) {
  __s2td_read(left, bytes(count));
  __s2td_read(right, bytes(count));
  for (size_t i = 0; i < count; i++)
    if (left[i] != right[i])
      return left[i] < right[i] ? -1 : 1;
  return 0;
}

wchar_t *wmemchr(const wchar_t *start, wchar_t wanted, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (start[i] == wanted)
      return (wchar_t *)start + i;
  return NULL;
}

wchar_t *wcscpy(wchar_t *to, const wchar_t *from) {
  size_t length = wcslen(from);
  require_distinct(to, from);
  return wmemcpy(to, from, length + 1);
}

wchar_t *wcsncpy(wchar_t *to, const wchar_t *from, size_t size) {
  size_t length = wcsnlen(from, size);
  if (size > 0)
    require_distinct(to, from);
  __builtin_memset(to + length, 0, bytes(size - length));
  return wmemcpy(to, from, length);
}

wchar_t *wcscat(wchar_t *to, const wchar_t *from) {
  wcscpy(to + wcslen(to), from);
  return to;
}

wchar_t *wcsncat(wchar_t *to, const wchar_t *from, size_t limit) {
  size_t length = wcsnlen(from, limit);
  wmemcpy(to + wcslen(to), from, length + (length < limit))[length] = 0;
  return to;
}

wchar_t *wcsdup(const wchar_t *string) {
  size_t count = wcslen(string) + 1;
  wchar_t *copy = __s2td_allocate_copy(bytes(count));
  return copy ? wmemcpy(copy, string, count) : NULL;
}

int wcsncmp(const wchar_t *left, const wchar_t *right, size_t limit) {
  for (size_t i = 0; i < limit; i++) {
    if (left[i] != right[i])
      return left[i] < right[i] ? -1 : 1;
    if (!left[i])
      break;
  }
  return 0;
}

int wcscmp(const wchar_t *left, const wchar_t *right) { return wcsncmp(left, right, SIZE_MAX); }

wchar_t *wcschr(const wchar_t *string, wchar_t wanted) {
  size_t i = 0;
  while (string[i] && string[i] != wanted)
    i++;
  return string[i] == wanted ? (wchar_t *)string + i : NULL;
}

wchar_t *wcsrchr(const wchar_t *string, wchar_t wanted) {
  for (size_t i = wcslen(string) + 1; i > 0; i--)
    if (string[i - 1] == wanted)
      return (wchar_t *)string + i - 1;
  return NULL;
}

int wcscoll(const wchar_t *left, const wchar_t *right) {
  __s2td_assumption("the locale is \"C\"");
  return wcscmp(left, right);
}

wchar_t *wcpcpy(wchar_t *to, const wchar_t *from) { return wcscpy(to, from) + wcslen(from); }
wchar_t *wmempcpy(wchar_t *to, const wchar_t *from, size_t count) { return wmemcpy(to, from, count) + count; }
