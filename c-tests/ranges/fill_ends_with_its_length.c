// The elements after those that are cleared stay as they were.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(3, 1000000), cleared = any_between(2, count);
  char **array = owners(count);
  free_each(array, 0, count);
  memset(array, 0, cleared * sizeof *array);
  free_each(array, 0, EITHER(cleared, count));
  free(array);
}
