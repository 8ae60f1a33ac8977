// No element exceeds the greatest, if all were looked at.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000), best = 0;
  int *array = malloc(count * sizeof *array);
  s2td_fill(array, count * sizeof *array);
  for (size_t i = 1; i < EITHER(count, count - 1); i++)
    if (array[i] > array[best])
      best = i;
  s2td_assert(array[any_between(0, count - 1)] <= array[best]);
  free(array);
}
