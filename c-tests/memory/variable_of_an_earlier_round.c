// Each round of a loop has a variable of its own.
// expect: unsafe use-after-scope
#include <stdlib.h>

int main(void) {
  int *last = NULL, sum = 0;
  for (int i = 0; i < 2; i++) {
    int current = i;
    if (last)
      sum += *last; // BUG
    last = &current;
  }
  return sum;
}
