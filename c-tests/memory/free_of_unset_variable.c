// The pointer is set on one path only.
// expect: unsafe invalid-free
// native: AddressSanitizer
#include <stdlib.h>
int __VERIFIER_nondet_int(void);

int main(void) {
  char *p;
  if (__VERIFIER_nondet_int())
    p = malloc(1);
  free(p); // BUG
}
