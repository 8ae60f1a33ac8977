// CBMC's primitives need no declaration, and an asserted test of memory is an access.
// expect: safe
// twin: unsafe out-of-bounds
// native: heap-buffer-overflow
#include <stdlib.h>

unsigned nondet_uint(void);

int main(void) {
  unsigned size = nondet_uint(), used = nondet_uint();
#ifdef TWIN
  __CPROVER_assume(size > 0 && size < 99 && used <= size + 1);
#else
  __CPROVER_assume(size > 0 && used <= size);
#endif
  char *bytes = malloc(size);
  __CPROVER_assert(!__CPROVER_r_ok(NULL, 1), "null is no block");
  __CPROVER_assert(size != 0 && __CPROVER_w_ok(bytes, used), "it fits"); // BUG
  free(bytes);
}
