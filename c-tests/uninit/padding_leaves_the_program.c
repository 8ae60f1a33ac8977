// What was read from outside is written, even in a large block. The byte after it is not.
// expect: unsafe uninitialized-value
// options: --check all
#include <s2td.h>
#include <stdlib.h>
#include <unistd.h>

int main(void) {
  char *buffer = malloc(20000);
  s2td_fill(buffer + 3000, 9000);
  write(1, buffer + 3000, 9000);
  write(1, buffer + 3000, 9001); // BUG
  free(buffer);
}
