// The text would fit, but glibc aborts.
// expect: unsafe out-of-bounds
#include <stdio.h>

int main(void) {
  char text[4];
  return __builtin___snprintf_chk(text, 8, 1, sizeof text, "%d", 1); // BUG
}
