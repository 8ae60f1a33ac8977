// Only one number in a line makes the sum overflow.
// expect: unsafe signed-overflow
// options: --check overflow
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char line[32];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  int last = (int)strtol(line, NULL, 10);
  return last + 1 > 0; // BUG
}
