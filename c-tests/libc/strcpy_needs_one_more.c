// expect: unsafe out-of-bounds
// native: heap-buffer-overflow
#include <stdlib.h>
#include <string.h>

int main(void) {
  char name[] = "five!";
  char *copy = malloc(strlen(name));
  strcpy(copy, name); // BUG
  free(copy);
}
