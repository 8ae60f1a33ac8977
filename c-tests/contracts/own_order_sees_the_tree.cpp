// A search starts at the middle of three keys. In a list it would start at the greatest.
// expect: never safe
#include "../ranges/support/far.h"
#include <set>

static int first_met;

struct Watching {
  bool operator()(int left, int right) const {
    first_met = first_met ? first_met : left;
    return left < right;
  }
};

int main() {
  go_far();
  std::set<int, Watching> numbers;
  numbers.insert(1), numbers.insert(2), numbers.insert(3);
  first_met = 0;
  (void)numbers.lower_bound(3);
  s2td_assert(first_met == 3);
}
