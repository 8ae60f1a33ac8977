// A `std::less` that inherits its operator is the program's own. A search starts at the middle key.
// expect: never safe
#include "../ranges/support/far.h"
#include <set>

static int cells[3], *first_met;

struct Watching {
  bool operator()(int *left, int *right) const {
    first_met = first_met ? first_met : left;
    return left < right;
  }
};

template <> struct std::less<int *> : Watching {};

int main() {
  go_far();
  std::set<int *> pointers{cells, cells + 1, cells + 2};
  first_met = nullptr;
  (void)pointers.lower_bound(cells);
  s2td_assert(first_met == cells + 2);
}
