// A pointer that is copied a byte at a time still belongs to its block.
// expect: unsafe use-after-free
// native: heap-use-after-free
#include <stdlib.h>

int main(void) {
  int *p = malloc(sizeof *p), *q;
  for (unsigned i = 0; i < sizeof p; i++) {
    int byte = ((char *)&p)[i];
    ((char *)&q)[i] = byte;
  }
  p = NULL;
  *q = 1;
  free(q);
  return *q; // BUG
}
