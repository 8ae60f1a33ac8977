// A copy of a map starts at the middle of three keys. In a list it would start at the greatest.
// expect: never safe
#include "../ranges/support/far.h"
#include <map>

static int first_copied;

struct Watching {
  int number = 0;
  Watching() = default;
  Watching(const Watching &other) { first_copied = first_copied ? first_copied : other.number; }
};

int main() {
  go_far();
  std::map<int, Watching> values;
  values[1].number = 1, values[2].number = 2, values[3].number = 3;
  auto copy = values;
  s2td_assert(first_copied == 3);
}
