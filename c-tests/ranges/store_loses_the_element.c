// Overwriting an element loses what it owns.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count();
  char **array = owners(count);
  while (s2td_any_bool()) {
    size_t i = any_between(0, count - 1);
    free(EITHER(array[i], NULL));
    array[i] = malloc(1);
  }
  free_each(array, 0, count);
  free(array);
}
