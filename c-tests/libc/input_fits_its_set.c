// No input fails the assertion.
// expect: unsafe division-by-zero
#include <assert.h>
#include <stdio.h>

int main(void) {
  char digit[2], word[2];
  if (scanf("%1[0-9] %1s", digit, word) != 2)
    return 1;
  assert(digit[0] >= '0' && digit[0] <= '9' && word[0] != ' ');
  return 1 / (digit[0] - '9'); // BUG
}
