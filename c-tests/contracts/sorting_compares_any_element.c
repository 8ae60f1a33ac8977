// `qsort` may compare every element, and each keeps what it owns.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

static int compare(const void *left, const void *right) {
  return **(char *const *)left - **(char *const *)right;
}

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000);
  char **array = owners(count);
  free(array[count - 1]);
  array[count - 1] = EITHER(malloc(1), NULL);
  qsort(array, count, sizeof *array, compare);
  free_each(array, 0, count);
  free(array);
}
