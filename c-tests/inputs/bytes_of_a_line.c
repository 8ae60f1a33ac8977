// No guess gives these bytes, and they lie in the second line that the buffer holds.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  char line[8];
  if (!fgets(line, sizeof line, stdin) || line[0] != '#' || !fgets(line, sizeof line, stdin))
    return 0;
  if (line[0] == 'q' && line[1] + line[2] == 201)
    assert(line[1] - line[2] != 7); // BUG
}
