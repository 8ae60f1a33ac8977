// A negative length makes `new` throw, and no block is given.
// expect: safe
// twin: unsafe assertion
#include <cassert>
#include <new>

int main() {
  long length = -1;
  try {
    char *text = new char[length];
    assert(!text);
  } catch (const std::bad_alloc &) {
#ifdef TWIN
    assert(length >= 0); // BUG
#endif
  }
}
