// expect: safe
// twin: unsafe assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  int number;
  if (scanf("%2d", &number) != 1)
    return 1;
  assert(number >= -9 && number <= 99);
#ifdef TWIN
  assert(number >= 0); // BUG
#endif
}
