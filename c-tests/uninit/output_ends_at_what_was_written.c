// What was read from outside is written, even in a large block. The byte after it is not.
// expect: unsafe uninitialized-value
// options: --check all
#include <stdlib.h>
#include <unistd.h>

void __VERIFIER_nondet_memory(void *, size_t);

int main(void) {
  char *buffer = malloc(20000);
  __VERIFIER_nondet_memory(buffer + 3000, 9000);
  write(1, buffer + 3000, 9000);
  write(1, buffer + 3000, 9001); // BUG
  free(buffer);
}
