// expect: safe
// twin: unsafe mismatched-free
#include <new>

struct alignas(64) Line {
  char bytes[64];
};

int main() {
  delete new Line;
  void *block = ::operator new(64, std::align_val_t(64));
#ifdef TWIN
  ::operator delete(block, std::align_val_t(32)); // BUG
#else
  ::operator delete(block, std::align_val_t(64));
#endif
}
