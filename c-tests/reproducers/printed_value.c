// A sum that was never set is printed.
// expect: unsafe uninitialized-value
// options: --check all
// native: use-of-uninitialized-value
#include <stdio.h>

int main(void) {
  unsigned sum;
  sum += 1;
  printf("%u\n", sum); // BUG
}
