// A block that only an exclusive or of two addresses leads to is not lost.
// expect: unsafe double-free
// native: double-free
#include <stdint.h>
#include <stdlib.h>

int main(void) {
  void *a = malloc(1);
  uintptr_t link = (uintptr_t)a ^ (uintptr_t)malloc(1);
  free((void *)(link ^ (uintptr_t)a));
  free(a);
  free(a); // BUG
}
