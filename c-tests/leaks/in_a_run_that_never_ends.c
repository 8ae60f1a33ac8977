// The program never exits.
// expect: unsafe memory-leak
// native: LeakSanitizer
#include <stdlib.h>

int main(void) {
  void *p = malloc(1);
  p = NULL; // BUG
  for (;;) {
  }
}
