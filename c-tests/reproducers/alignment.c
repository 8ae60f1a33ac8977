// An int in the middle of a block.
// expect: unsafe misaligned-access
// options: --check all
// native: misaligned address
#include <stdlib.h>

int main(void) {
  char *bytes = calloc(8, 1);
  int value = *(int *)(bytes + 2); // BUG
  free(bytes);
  return value;
}
