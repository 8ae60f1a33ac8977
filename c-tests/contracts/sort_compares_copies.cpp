// `std::sort` also compares a copy of an element, which has no neighbours.
// expect: never safe
#include "../ranges/support/far.h"
#include <algorithm>

int main() {
  go_far();
  int table[8] = {0, 1, 2, 3, 6, 7, 8, 9};
  std::sort(table, table + 4, [](const int &a, const int &b) { return (&a)[4] < (&b)[4]; });
}
