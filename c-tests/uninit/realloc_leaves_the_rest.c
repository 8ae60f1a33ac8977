// What realloc adds is unwritten, even behind calloc.
// expect: unsafe uninitialized-value
// options: --check all
// native: use-of-uninitialized-value
#include <stdlib.h>

int main(void) {
  int *counts = realloc(calloc(2, sizeof *counts), 3 * sizeof *counts);
  int mean = 12 / (counts[1] + 1);
  mean /= counts[2] | 1; // BUG
  free(counts);
  return mean;
}
