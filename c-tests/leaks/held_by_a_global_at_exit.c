// No leak, but no cleanup either.
// expect: unsafe unfreed-memory
// options: --check cleanup
// native: LeakSanitizer
#include <stdlib.h>

static void *cache;

int main(void) {
  cache = malloc(8);
  exit(0); // BUG
}
