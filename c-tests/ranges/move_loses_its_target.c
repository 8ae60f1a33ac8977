// Elements that others are moved over are lost.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(3, 1000000);
  char **array = owners(count);
  free(EITHER(array[0], NULL));
  memmove(array, array + 1, (count - 1) * sizeof *array);
  free_each(array, 0, count - 1);
  free(array);
}
