// Only the elements that a loop has reached are written.
// expect: safe
// twin: never safe
// options: --check uninit
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), filled = any_between(1, count);
  int *array = malloc(count * sizeof *array);
  for (size_t i = 0; i < filled; i++)
    array[i] = s2td_any_int();
  if (array[any_between(0, EITHER(filled, count) - 1)] > 0)
    array[0] = 0;
  free(array);
}
