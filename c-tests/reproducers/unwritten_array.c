// At the end of the input the array stays unwritten, and may have no terminator.
// expect: unsafe out-of-bounds
// native: out of bounds
#include <stdio.h>

int main(void) {
  char line[12];
  int length = 0;
  fgets(line, sizeof line, stdin);
  while (line[length]) // BUG
    length++;
  return length;
}
