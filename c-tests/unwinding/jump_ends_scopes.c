// A jump ends the inner block that it leaves, and not the one that it arrives in.
// expect: safe
// twin: unsafe use-after-scope
#include <setjmp.h>

static jmp_buf place;
static int *kept, *left;

int main(void) {
  if (setjmp(place)) {
#ifdef TWIN
    return *left; // BUG
#endif
    return *kept;
  }
  int outer = 0;
  kept = &outer;
  {
    int inner = 0;
    left = &inner;
    longjmp(place, 1);
  }
}
