// expect: unknown
// reason: non-local jump
#include <setjmp.h>

int main(void) {
  jmp_buf place;
  if (!setjmp(place))
    longjmp(place, 1); // UNKNOWN
}
