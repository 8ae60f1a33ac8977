// Without a virtual destructor, `delete` is told the size of the base.
// expect: safe
// twin: unsafe mismatched-free
struct Animal {
#ifndef TWIN
  virtual ~Animal() = default;
#endif
  int legs = 4;
};

struct Cat : Animal {
  long lives = 9;
};

int main() {
  Animal *pet = new Cat;
  delete pet; // BUG
}
