// expect: safe
// twin: unsafe use-after-free
#include <setjmp.h>
#include <stdlib.h>

int main(void) {
  jmp_buf *buffer = malloc(sizeof *buffer);
  setjmp(*buffer);
  free(buffer);
#ifdef TWIN
  setjmp(*buffer); // BUG
#endif
}
