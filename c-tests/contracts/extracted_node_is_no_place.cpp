// A node that has left its set keeps links that depend on the shape of the tree.
// expect: never safe
#include "../ranges/support/far.h"
#include <set>

int main() {
  go_far();
  std::set<int> numbers{1, 2, 3, 4};
  auto place = numbers.find(2);
  auto handle = numbers.extract(place);
  s2td_assert(*++place == 3);
}
