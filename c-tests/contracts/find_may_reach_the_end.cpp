// A search of an array of any length gives one of its elements, or its end.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <algorithm>

int main() {
  go_far();
  size_t count = any_count();
  int *numbers = (int *)calloc(count, sizeof *numbers), *end = numbers + count, low = 1, high = 9;
  int *found = std::find_if(numbers, end, [&](int it) { return low <= it && it <= high; });
  if (EITHER(found != end, true))
    *found = 0;
  free(numbers);
}
