// A block that two elements point to is not owned by each.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count();
  char **array = malloc(count * sizeof *array);
  array[0] = malloc(1);
  for (size_t i = 1; i < count; i++)
    array[i] = EITHER(malloc(1), array[i - 1]);
  free_each(array, 0, count);
  free(array);
}
