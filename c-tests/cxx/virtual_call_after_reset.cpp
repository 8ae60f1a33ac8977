// expect: unsafe use-after-free
#include <memory>

struct Shape {
  virtual int sides() const = 0;
  virtual ~Shape() = default;
};

struct Square : Shape {
  int sides() const override { return 4; }
};

int main() {
  std::unique_ptr<Shape> owner = std::make_unique<Square>();
  Shape *shape = owner.get();
  if (shape->sides() == 4)
    owner.reset();
  return shape->sides(); // BUG
}
