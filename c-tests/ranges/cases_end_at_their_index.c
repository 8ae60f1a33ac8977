// What a loop has filled ends where its cursor stopped.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), filled = 0;
  char **array = malloc(count * sizeof *array);
  while (filled < count && s2td_any_bool())
    array[filled++] = malloc(1);
  free_each(array, 0, EITHER(filled, count));
  free(array);
}
