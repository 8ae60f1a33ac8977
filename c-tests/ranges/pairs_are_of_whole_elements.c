// Elements that are in order are not so when they are read from half way into one.
// expect: safe
// twin: never safe
#include "support/far.h"
#include "support/sorted.h"

int main(void) {
  go_far();
  size_t count = any_between(3, 1000000), at = any_between(0, count - 3);
  int *array = rising(count);
  char *first = (char *)(array + at) + EITHER(0, 2);
  s2td_assert(*(int *)first <= *(int *)(first + sizeof *array));
  free(array);
}
