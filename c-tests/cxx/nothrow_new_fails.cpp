// expect: unsafe null-dereference
// options: --malloc-may-fail
#include <new>

int main() {
  int *sure = new int(1), *unsure = new (std::nothrow) int;
  int value = *sure;
  delete sure;
  *unsure = value; // BUG
  delete unsure;
}
