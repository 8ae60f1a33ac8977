// An allocator may put two blocks 32 bytes apart.
// expect: never safe
#include <s2td.h>
#include <stdlib.h>
#include <stdint.h>

int main(void) {
  char *p = malloc(16), *q = malloc(16);
  s2td_assert((uintptr_t)p + 32 != (uintptr_t)q);
  free(p);
  free(q);
}
