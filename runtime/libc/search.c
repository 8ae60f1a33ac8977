/* Searching in strings, and cutting them into tokens. */
#include "model.h"

char *strchrnul(const char *string, int wanted) {
  size_t i = 0;
  while (string[i] && string[i] != (char)wanted)
    i++;
  return (char *)string + i;
}

char *strchr(const char *string, int wanted) {
  char *found = strchrnul(string, wanted);
  return *found == (char)wanted ? found : NULL;
}

char *strrchr(const char *string, int wanted) {
  for (size_t i = length_of(string) + 1; i > 0; i--)
    if (string[i - 1] == (char)wanted)
      return (char *)string + i - 1;
  return NULL;
}

/* glibc reads all of a set or a needle before it searches, and far ahead in a haystack. */

size_t strspn(const char *string, const char *set) {
  length_of(set);
  size_t i = 0;
  while (string[i] && strchr(set, string[i]))
    i++;
  return i;
}

size_t strcspn(const char *string, const char *set) {
  length_of(set);
  size_t i = 0;
  while (!strchr(set, string[i]))
    i++;
  return i;
}

char *strpbrk(const char *string, const char *set) {
  char *found = (char *)string + strcspn(string, set);
  return *found ? found : NULL;
}

char *strstr(const char *string, const char *wanted) {
  length_of(string);
  length_of(wanted);
  for (size_t start = 0;; start++) {
    size_t i = 0;
    while (wanted[i] && string[start + i] == wanted[i])
      i++;
    if (!wanted[i])
      return (char *)string + start;
    if (!string[start])
      return NULL;
  }
}

char *strtok_r(char *string, const char *separators, char **rest) {
  char *token = string ? string : *rest;
  token += strspn(token, separators);
  char *end = token + strcspn(token, separators);
  *rest = *end ? end + 1 : end;
  if (*end)
    *end = 0;
  return end == token ? NULL : token;
}

char *strtok(char *string, const char *separators) {
  static char *rest;
  return strtok_r(string, separators, &rest);
}

char *strsep(char **rest, const char *separators) {
  char *token = *rest;
  if (!token)
    return NULL;
  char *end = strpbrk(token, separators);
  *rest = end ? end + 1 : NULL;
  if (end)
    *end = 0;
  return token;
}

ALIAS(index, strchr);
ALIAS(rindex, strrchr);
ALIAS(__strtok_r, strtok_r);

int strncasecmp(const char *left, const char *right, size_t limit);

char *strcasestr(const char *string, const char *wanted) {
  size_t length = length_of(string), wanted_length = length_of(wanted);
  for (size_t start = 0; start + wanted_length <= length; start++)
    if (strncasecmp(string + start, wanted, wanted_length) == 0)
      return (char *)string + start;
  return NULL;
}
