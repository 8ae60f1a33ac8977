// Elements that are moved keep the positions that they had in their source.
// expect: safe
// twin: never safe
#include <assert.h>

#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000);
  int *source = malloc(count * sizeof *source), *copy = malloc(count * sizeof *copy);
  s2td_fill(source, count * sizeof *source);
  memcpy(copy, &source[1], (count - 1) * sizeof *copy);
  for (size_t i = 0; i + 1 < count; i++)
    assert(copy[i] == source[EITHER(i + 1, i)]);
  free(copy);
  free(source);
}
