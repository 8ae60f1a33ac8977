// A table of any size is filled and walked. Its latest key need not come first, as it does in a list.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <unordered_set>

int main() {
  go_far();
  std::unordered_set<int> numbers{1, 2, 14};
  s2td_assert(EITHER(numbers.begin() != numbers.end(), *numbers.begin() == 14));
  while (s2td_any_bool())
    numbers.insert(s2td_any_int());
  for (int number : numbers)
    printf("%d\n", number);
}
