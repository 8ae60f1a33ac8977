// The block is lost before the run is discarded.
// expect: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

void __VERIFIER_assume(int);

int main(void) {
  void *p = malloc(1);
  if (s2td_any_uint() * 7 + 3 == 0x5eed1234) {
    p = NULL; // BUG
    __VERIFIER_assume(0);
  }
  free(p);
}
