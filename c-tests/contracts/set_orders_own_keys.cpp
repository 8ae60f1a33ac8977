// With a strict order on its keys a set is a list. With `<=` a search depends on the shape of the tree.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <set>

struct Point {
  int x, y;
  bool operator<(const Point &other) const { return x != other.x ? x < other.x : EITHER(y < other.y, y <= other.y); }
};

int main() {
  go_far();
  std::set<Point> points{{1, 1}};
  s2td_assert(points.count({1, 1}) == 1);
  while (s2td_any_bool())
    points.insert({s2td_any_int(), 0});
}
