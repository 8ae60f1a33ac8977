// The bug that the assumption excludes is not the one reported.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>
#include <stdlib.h>
int __VERIFIER_nondet_int(void);

void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int(), *p = NULL;
  __VERIFIER_assume(n > 2);
  if (n <= 2)
    return *p;
  assert(n != 3); // BUG
}
