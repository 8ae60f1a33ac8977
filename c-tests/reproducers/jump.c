// `setjmp` fills its argument in, but must be the real one.
// expect: unsafe use-after-free
// native: heap-use-after-free
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf retry;
static int *attempts;

int main(void) {
  attempts = calloc(1, sizeof *attempts);
  setjmp(retry);
  ++*attempts; // BUG
  free(attempts);
  longjmp(retry, 1);
}
