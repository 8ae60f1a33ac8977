// A function frees its arguments up to a null. The twin passes a fifth that repeats the first.
// expect: safe
// twin: unsafe double-free
#include <s2td.h>
#include <stdlib.h>
#include <stdarg.h>

static void free_all(void *first, ...) {
  va_list rest;
  va_start(rest, first);
  for (void *p = first; p; p = va_arg(rest, void *))
    free(p); // BUG
  va_end(rest);
}

int main(void) {
  while (s2td_any_bool()) {
    void *first = malloc(1), *fifth = NULL;
#ifdef TWIN
    if (s2td_any_int() == 56565656)
      fifth = first;
#endif
    free_all(first, malloc(2), malloc(3), malloc(4), fifth, NULL);
  }
}
