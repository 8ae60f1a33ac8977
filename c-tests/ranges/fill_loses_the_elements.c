// Clearing elements loses what they own.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000), cleared = any_between(2, count);
  char **array = owners(count);
  free_each(array, EITHER(0, 1), cleared);
  memset(array, 0, cleared * sizeof *array);
  free_each(array, 0, count);
  free(array);
}
