// Insertion leaves an array sorted, unless it stops short of the first element.
// expect: safe
// twin: never safe
#include "support/far.h"
#include "support/sorted.h"

int main(void) {
  go_far();
  int count = (int)any_count(), *array = malloc(count * sizeof *array);
  s2td_fill(array, count * sizeof *array);
  for (int i = 1; i < count; i++) {
    int key = array[i], j = i;
    for (; j > EITHER(0, 1) && array[j - 1] > key; j--)
      array[j] = array[j - 1];
    array[j] = key;
  }
  assert_sorted(array, count);
  free(array);
}
