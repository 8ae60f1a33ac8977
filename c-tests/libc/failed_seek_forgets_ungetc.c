// expect: unsafe assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  ungetc('a', stdin);
  if (fseek(stdin, -99, SEEK_SET))
    assert(getchar() == 'a'); // BUG
}
