// Each line that is read into one buffer is a text of its own.
// expect: unsafe assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  char line[16], first = 0;
  for (int count = 0; fgets(line, sizeof line, stdin); count++) {
    first = count ? first : line[0];
    assert(count < 30 || line[0] == first); // BUG
  }
}
