// Twice the size of a block does not wrap around, but a million times may.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t size = s2td_any_size();
  char *block = malloc(size);
  if (block)
    s2td_assert(size * EITHER(2, 1 << 20) >= size);
  free(block);
}
