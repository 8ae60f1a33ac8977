// A map owns objects with a virtual destructor. One that walks the map while it is cleared reads a
// freed node in a tree, and would not in a list.
// expect: never safe
#include "../ranges/support/far.h"
#include <map>
#include <memory>

struct Base {
  virtual ~Base() = default;
};
using Map = std::map<int, std::unique_ptr<Base>>;
static Map *all;

struct Nosy : Base {
  ~Nosy() override { printf("%d\n", std::next(all->begin(), 2)->first); }
};

int main() {
  go_far();
  Map objects;
  all = &objects;
  objects[0], objects[1], objects[2].reset(new Nosy), objects[3], objects[4];
}
