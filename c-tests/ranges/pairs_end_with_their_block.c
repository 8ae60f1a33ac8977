// A larger copy of a sorted array is not sorted in its new part.
// expect: safe
// twin: never safe
#include "support/far.h"
#include "support/sorted.h"

int main(void) {
  go_far();
  size_t count = any_count();
  int *array = rising(count);
  array = EITHER(array, realloc(array, (count + 1) * sizeof *array));
  assert_sorted(array, EITHER(count, count + 1));
  free(array);
}
