// A fault in a library function is reported at the call.
// expect: unsafe out-of-bounds
// native: stack-buffer-overflow
#include <string.h>
unsigned __VERIFIER_nondet_uint(void);

int main(void) {
  char from[16] = "", to[8];
  unsigned length = __VERIFIER_nondet_uint();
  if (length <= 9)
    memcpy(to, from, length); // BUG
}
