// expect: unsafe assertion
#include <assert.h>
#include <errno.h>
#include <stdio.h>

int main(void) {
  long number;
  if (scanf("%ld", &number) == 1 && !ferror(stdin))
    assert(errno == 0); // BUG
}
