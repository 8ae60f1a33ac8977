// Nothing takes the block that the call returns.
// expect: unsafe memory-leak
// native: LeakSanitizer
#include <stdlib.h>

static void *make(void) { return malloc(4); }

int main(void) {
  make(); // BUG
  return 0;
}
