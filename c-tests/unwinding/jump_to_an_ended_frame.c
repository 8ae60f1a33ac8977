// The function that called `setjmp` has returned.
// expect: unsafe use-after-scope
#include <setjmp.h>

static jmp_buf place;

static void prepare(void) { setjmp(place); }

int main(void) {
  prepare();
  longjmp(place, 1); // BUG
}
