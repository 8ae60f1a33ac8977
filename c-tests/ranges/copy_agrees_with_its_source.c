// A copy equals its source only until one of them changes.
// expect: safe
// twin: never safe
#include <assert.h>

#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count();
  int *source = malloc(count * sizeof *source), *copy = calloc(count, sizeof *copy);
  s2td_fill(source, count * sizeof *source);
  for (size_t i = 0; i < count; i++)
    copy[i] = source[i];
#ifdef TWIN
  source[count - 1] = s2td_any_int();
#endif
  for (size_t i = 0; i < count; i++)
    assert(copy[i] == source[i]);
  free(copy);
  free(source);
}
