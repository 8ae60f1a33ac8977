// The first bytes of the write are inside the block.
// expect: unsafe out-of-bounds
// native: heap-buffer-overflow
#include <stdlib.h>

int main(void) {
  int *p = malloc(6);
  p[1] = 0; // BUG
  free(p);
}
