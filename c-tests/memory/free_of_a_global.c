// The fallback is not on the heap.
// expect: unsafe invalid-free
// native: not malloc
#include <stdlib.h>
int __VERIFIER_nondet_int(void);

static char fallback[4];

int main(void) {
  char *p = __VERIFIER_nondet_int() == 77 ? fallback : malloc(4);
  free(p); // BUG
}
