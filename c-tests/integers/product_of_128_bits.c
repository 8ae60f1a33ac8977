// The high half of the product is exact.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>
#include <stdint.h>
unsigned long __VERIFIER_nondet_ulong(void);

int main(void) {
  unsigned __int128 x = __VERIFIER_nondet_ulong();
  assert((x * x) >> 64 != UINT64_MAX - 1); // BUG
}
