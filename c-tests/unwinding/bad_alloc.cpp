// The second `new` of a constructor may throw, and then no destructor frees the first block.
// options: --malloc-may-fail
// expect: safe
// twin: unsafe memory-leak
#include <new>

struct Pair {
  int *first, *second;
  Pair() : first(new int) {
    try {
      second = new int;
    } catch (...) {
#ifndef TWIN
      delete first;
#endif
      throw;
    }
  }
  ~Pair() { delete first, delete second; }
};

static void work() { Pair pair; } // BUG

int main() {
  try {
    work();
  } catch (const std::bad_alloc &) {
    return 1;
  }
}
