// In a list any set could unlink a node. In a tree the wrong one breaks the root.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <set>

int main() {
  go_far();
  std::set<int> own, other;
  own.insert(1), own.insert(2), own.insert(3);
  other.insert(1), other.insert(2);
  EITHER(own, other).erase(++own.begin());
}
