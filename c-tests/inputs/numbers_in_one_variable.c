// Each `scanf` gives the variable another value, and no guess gives the right ones.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  int number = 0;
  if (scanf("%d", &number) == 1 && number / 7 == 98765 && scanf("%d", &number) == 1)
    assert(number / 11 != 54321); // BUG
}
