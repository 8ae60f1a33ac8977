// Reading new memory is no violation, but it may hold anything.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>
#include <stdlib.h>

int main(void) {
  unsigned char *p = malloc(4);
  assert(p[2] != 1); // BUG
  free(p);
}
