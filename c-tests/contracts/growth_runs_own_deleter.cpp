// A vector that grows destroys the deleters of its old elements, and this one is the program's.
// expect: never safe
#include "../ranges/support/far.h"
#include <memory>
#include <vector>

struct Item {};
static int destroyed;

template <> struct std::default_delete<Item> {
  void operator()(Item *item) const { delete item; }
  ~default_delete() { destroyed++; }
};

int main() {
  go_far();
  std::vector<std::unique_ptr<Item>> items(1);
  items.emplace_back();
  s2td_assert(destroyed == 0);
}
