// expect: unsafe out-of-bounds
#include <stdio.h>

int main(void) {
  printf("%d and %d\n", 1); // BUG
}
