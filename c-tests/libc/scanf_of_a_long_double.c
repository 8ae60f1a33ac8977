// glibc takes `ll` for `L`.
// expect: unsafe out-of-bounds
#include <stdio.h>

int main(void) {
  double number;
  scanf("%llf", &number); // BUG
}
