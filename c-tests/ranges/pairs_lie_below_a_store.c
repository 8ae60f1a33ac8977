// What is known of pairs says nothing of an element that is written later.
// expect: safe
// twin: never safe
#include "support/far.h"
#include "support/sorted.h"

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000), at = any_between(1, count - 1);
  int *array = rising(count);
  array[at] = EITHER(array[at - 1], s2td_any_int());
  assert_sorted(array, count);
  free(array);
}
