// `bsearch` compares with any of the elements, and gives one of them or null.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

static int compare(const void *key, const void *element) {
  return *(const int *)key < *(const int *)element ? -1 : *(const int *)key > *(const int *)element;
}

int main(void) {
  go_far();
  size_t count = any_count();
  int key = s2td_any_int(), *array = malloc(count * sizeof *array);
  s2td_fill(array, count * sizeof *array);
  int *found = bsearch(&key, array, EITHER(count, count + 1), sizeof *array, compare);
  if (found)
    *found = 0;
  free(array);
}
