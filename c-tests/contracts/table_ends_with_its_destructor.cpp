// A table that was destroyed has no buckets left.
// expect: never safe
#include "../ranges/support/far.h"
#include <unordered_set>

int main() {
  go_far();
  std::unordered_set<int> set{1};
  set.~unordered_set();
  set.insert(2);
}
