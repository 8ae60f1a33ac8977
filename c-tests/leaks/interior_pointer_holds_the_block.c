// The block is lost only when the pointer into its middle goes too.
// expect: unsafe memory-leak
// native: LeakSanitizer
#include <stdlib.h>

int main(void) {
  char *start = malloc(8), *middle = start + 4;
  start = NULL;
  *middle = 0;
  middle = NULL; // BUG
}
