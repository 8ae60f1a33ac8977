// A copy of an array has no blocks of its own.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000);
  char **array = owners(count), **copy = malloc(count * sizeof *copy);
  memcpy(copy, array, count * sizeof *copy);
  free_each(copy, 0, count);
  free_each(array, 0, EITHER(0, count));
  free(array);
  free(copy);
}
