// An element at any index may be of any kind that the array holds.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count();
  char **array = malloc(count * sizeof *array);
  for (size_t i = 0; i < count; i++)
    array[i] = s2td_any_bool() ? malloc(1) : NULL;
  char *chosen = array[any_between(0, count - 1)];
  if (EITHER(chosen, array[0]))
    *chosen = 1;
  free_each(array, 0, count);
  free(array);
}
