// The library's array and sized operators call the program's plain ones.
// expect: safe
#include <cassert>
#include <cstdlib>

static int live;

void *operator new(std::size_t size) { return live++, std::malloc(size); }
void operator delete(void *block) noexcept { live--, std::free(block); }

int main() {
  int *one = new int, *many = new int[3];
  assert(live == 2);
  delete one;
  delete[] many;
  assert(live == 0);
}
