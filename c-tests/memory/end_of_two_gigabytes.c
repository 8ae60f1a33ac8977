// A huge block costs only the pages that are used.
// expect: unsafe out-of-bounds
// options: --data-model ILP32
#include <stdlib.h>
#include <string.h>

int main(void) {
  size_t size = 2000000000;
  char *p = malloc(size);
  memset(p, 7, size);
  p[size - 1] = p[size / 2];
  if (p[size - 1] == 7)
    p[size] = 0; // BUG
  free(p);
}
