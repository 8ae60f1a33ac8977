// expect: unsafe assertion
// options: --check assertions,overflow -- -fwrapv
#include <assert.h>

int main(void) {
  int largest = 2147483647;
  assert(largest + 1 > 0); // BUG
}
