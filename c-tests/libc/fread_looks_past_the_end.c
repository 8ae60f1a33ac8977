// expect: unsafe assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  static char block[8192];
  if (getchar() == EOF && feof(stdin))
    assert(fread(block, 1, sizeof block, stdin) == 0); // BUG
}
