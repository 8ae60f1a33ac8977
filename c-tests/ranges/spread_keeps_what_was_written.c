// An element that was written before the array became a range keeps its value.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(4, 1000000);
  char **array = calloc(count, sizeof *array);
  memset(array, EITHER(0, 1), 2 * sizeof *array);
  free_each(array, 0, count);
  free(array);
}
