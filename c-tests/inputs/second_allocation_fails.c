// Only the first result is tested.
// expect: unsafe null-dereference
// options: --malloc-may-fail
// native: null pointer
#include <stdlib.h>

int main(void) {
  int *a = malloc(sizeof *a);
  if (!a)
    return 1;
  int *b = calloc(1, sizeof *b);
  *b = 1; // BUG
  free(a);
  free(b);
}
