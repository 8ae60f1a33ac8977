// An index that lands on another block's address is still out of bounds.
// expect: unsafe out-of-bounds
#include <stdlib.h>

int main(void) {
  char *a = malloc(16), *b = malloc(16);
  a[b - a] = 1; // BUG
  free(a);
  free(b);
}
