// The tag bit is cleared for the write but not for the free.
// expect: unsafe invalid-free
// native: not malloc
#include <stdint.h>
#include <stdlib.h>

int main(void) {
  uintptr_t tagged = (uintptr_t)malloc(8) | 1;
  *(char *)(tagged & ~(uintptr_t)1) = 0;
  free((void *)tagged); // BUG
}
