#include <stdlib.h>

int twice(int value) { return value & 2; }

void release(void) {
  char *buffer = malloc(4);
  free(buffer);
  free(buffer);
}
