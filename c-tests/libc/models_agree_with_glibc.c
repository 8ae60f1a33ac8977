// expect: unsafe assertion
// native: Assertion
// Each assertion but the last holds.
#define _GNU_SOURCE
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_text(const void *a, const void *b) { return strcmp(*(char **)a, *(char **)b); }

int main(void) {
  char text[32], list[] = "pear,,fig,apple", *words[3], *end, *key = "fig";
  for (int i = 0; i < 3; i++)
    words[i] = strtok(i ? NULL : list, ",");
  qsort(words, 3, sizeof *words, by_text);
  assert(bsearch(&key, words, 3, sizeof *words, by_text) == words + 1);
  assert(snprintf(text, 12, "%-6s|%+04d|%#x", words[0], 7, 255) == 16);
  assert(strcmp(text, "apple |+007") == 0 && strtol(text + 7, &end, 0) == 7 && !*end);
  assert(strtol("99999999999999999999", NULL, 10) == LONG_MAX && errno == ERANGE);
  assert(isalpha(*text) && toupper(*text) == 65 && (*__ctype_b_loc())[48] & _ISdigit);
  assert(div(-7, 2).rem == -1 && getenv("HOME") == getenv("HOME"));
  void *page = aligned_alloc(256, 256);
  assert((uintptr_t)page % 256 == 0);
  free(page);
  assert(!"reached"); // BUG
}
