// A pointer made from an integer may be moved to another exposed block. Any other may not.
// expect: unsafe out-of-bounds
// options: --check assertions,memory
#include <stdint.h>
#include <stdlib.h>

int main(void) {
  char *first = calloc(8, 1), *second = calloc(8, 1), *third = calloc(8, 1);
  char *moved = (char *)(uintptr_t)first + ((uintptr_t)second - (uintptr_t)first);
  *moved = 1;
  third[(uintptr_t)second - (uintptr_t)third] = 1; // BUG
}
