// Two open elements are one if their indices are equal.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), i = any_between(0, count - 1), j = any_between(0, count - 1);
  char **array = owners(count);
  free(array[i]);
  if (EITHER(i != j, 1))
    *array[j] = 1;
  array[i] = NULL;
  free_each(array, 0, count);
  free(array);
}
