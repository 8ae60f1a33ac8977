// A hint changes nothing of where a key goes, but it is read.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <set>

int main() {
  go_far();
  std::set<int> numbers{1, 5, 9};
  auto first = numbers.begin(), second = numbers.erase(first);
  numbers.insert(EITHER(second, first), 7);
  s2td_assert(*++numbers.begin() == 7);
}
