// A set of any size has no element at its end, and the last one has no successor.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <set>

int main() {
  go_far();
  std::set<std::pair<long, long>> points;
  while (s2td_any_bool())
    points.insert({s2td_any_int(), 0});
  for (auto it = points.begin(); it != points.end(); ++it)
    printf("%ld\n", EITHER(it, std::next(it))->second);
}
