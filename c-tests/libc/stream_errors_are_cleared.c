// expect: safe
// twin: unsafe assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  getchar();
  rewind(stdin);
  assert(!feof(stdin) && !ferror(stdin));
  puts("text");
#ifdef TWIN
  assert(!ferror(stdout)); // BUG
#endif
  clearerr(stdout);
  assert(!ferror(stdout));
}
