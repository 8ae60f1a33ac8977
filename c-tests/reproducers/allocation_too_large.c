// AddressSanitizer must let the request fail, and not stop at it.
// expect: unsafe null-dereference
// native: null pointer
#include <stdlib.h>

int main(void) {
  volatile int count = -1;
  char *bytes = malloc(count);
  *bytes = 0; // BUG
  free(bytes);
}
