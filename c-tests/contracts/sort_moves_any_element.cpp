// After `std::sort`, any element may be the first.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <algorithm>

int main() {
  go_far();
  size_t count = any_between(2, 1000000);
  char **array = owners(count);
  free(array[count - 1]);
  array[count - 1] = EITHER((char *)malloc(1), nullptr);
  std::sort(array, array + count);
  array[0][0] = 1;
  free_each(array, 0, count);
  free(array);
}
