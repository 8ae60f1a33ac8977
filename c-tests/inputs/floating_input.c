// An input that is no whole number.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>
double __VERIFIER_nondet_double(void);

int main(void) {
  double x = __VERIFIER_nondet_double();
  assert(x <= 0 || x >= 1); // BUG
}
