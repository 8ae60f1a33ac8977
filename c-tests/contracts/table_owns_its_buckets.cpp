// A table that was cleared still has its buckets, until it is destroyed.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <unordered_set>

using Set = std::unordered_set<int>;

int main() {
  go_far();
  Set *set = new Set;
  while (s2td_any_bool())
    set->insert(s2td_any_int());
  set->clear();
  EITHER(delete set, operator delete(set));
}
