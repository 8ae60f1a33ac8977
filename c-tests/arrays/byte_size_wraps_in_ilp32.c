// The array has 2^32 + 4 bytes, which no 32-bit stack holds.
// expect: never safe
// options: --data-model ILP32
#include <s2td.h>

int main(void) {
  unsigned count = s2td_any_uint();
  s2td_assume(count == 0x40000001);
  int a[count];
  a[1000000] = 1;
  return a[1000000];
}
