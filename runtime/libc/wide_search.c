/* Searching in wide strings, comparing them, and reading numbers from them. */
#include "model.h"

static bool holds_wide(const wchar_t *set, wchar_t c) {
  while (*set && *set != c)
    set++;
  return *set != 0;
}

static size_t wide_span(const wchar_t *string, const wchar_t *set, bool is_inside) {
  size_t i = 0;
  while (string[i] && holds_wide(set, string[i]) == is_inside)
    i++;
  return i;
}

size_t wcsspn(const wchar_t *string, const wchar_t *set) { return wide_span(string, set, true); }
size_t wcscspn(const wchar_t *string, const wchar_t *set) { return wide_span(string, set, false); }

wchar_t *wcspbrk(const wchar_t *string, const wchar_t *set) {
  const wchar_t *found = string + wcscspn(string, set);
  return *found ? (wchar_t *)found : NULL;
}

wchar_t *wcsstr(const wchar_t *string, const wchar_t *wanted) {
  for (;; string++) {
    size_t i = 0;
    while (wanted[i] && string[i] == wanted[i])
      i++;
    if (!wanted[i] || !*string)
      return wanted[i] ? NULL : (wchar_t *)string;
  }
}

wchar_t *wcstok(wchar_t *string, const wchar_t *separators, wchar_t **rest) {
  wchar_t *token = string ? string : *rest;
  if (!token)
    return __s2td_errno = EINVAL, NULL;
  token += wcsspn(token, separators);
  wchar_t *end = token + wcscspn(token, separators);
  *rest = *end ? end + 1 : NULL;
  if (*end)
    *end = 0;
  return end == token ? NULL : token;
}

static wchar_t wide_folded(wchar_t c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

int wcsncasecmp(const wchar_t *left, const wchar_t *right, size_t limit) {
  __s2td_assumption("the locale is \"C\"");
  for (size_t i = 0; i < limit; i++)
    if (!left[i] || wide_folded(left[i]) != wide_folded(right[i]))
      return wide_folded(left[i]) - wide_folded(right[i]);
  return 0;
}

int wcscasecmp(const wchar_t *left, const wchar_t *right) { return wcsncasecmp(left, right, SIZE_MAX); }

/* A number is ASCII, so its narrow function reads it from a copy of as much as is. */
#define READS_NUMBER(type, name, narrow, params, ...)                                             \
  type narrow(const char *string, char **end params);                                             \
  type name(const wchar_t *string, wchar_t **end params) {                                        \
    size_t length = __s2td_wcsnlen(string, SIZE_MAX);                                             \
    char *copy = __builtin_alloca(length + 1), *stop = copy;                                      \
    for (size_t i = 0; i <= length; i++)                                                          \
      copy[i] = is_ascii(string[i]) ? (char)string[i] : 0;                                        \
    type number = narrow(copy, &stop __VA_ARGS__);                                                \
    require_no_binary_prefix(copy, stop, (10 __VA_ARGS__));                                       \
    if (end)                                                                                      \
      *end = (wchar_t *)string + (stop - copy);                                                   \
    return number;                                                                                \
  }
#define AND_BASE , int base

READS_NUMBER(long, wcstol, strtol, AND_BASE, , base)
READS_NUMBER(long long, wcstoll, strtoll, AND_BASE, , base)
READS_NUMBER(unsigned long, wcstoul, strtoul, AND_BASE, , base)
READS_NUMBER(unsigned long long, wcstoull, strtoull, AND_BASE, , base)
READS_NUMBER(intmax_t, wcstoimax, strtoimax, AND_BASE, , base)
READS_NUMBER(uintmax_t, wcstoumax, strtoumax, AND_BASE, , base)
READS_NUMBER(double, wcstod, strtod, , )
READS_NUMBER(float, wcstof, strtof, , )
