// Closing a gap moves each element by one, and leaves the last one stale.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), gap = any_between(0, count - 1);
  char **array = owners(count);
  free(array[gap]);
  memmove(array + gap, array + gap + 1, (count - gap - 1) * sizeof *array);
  free_each(array, 0, EITHER(count - 1, count));
  free(array);
}
