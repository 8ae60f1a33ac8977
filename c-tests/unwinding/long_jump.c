// A jump passes a frame with a `setjmp` of its own, and a value of 0 arrives as 1.
// expect: safe
// twin: unsafe double-free
#include <s2td.h>
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf outer, inner;
static char *image;

static void decode(int code, void (*jump)(jmp_buf, int)) {
  if (code < 0)
    longjmp(inner, 7);
  if (code < 2) {
#ifdef TWIN
    free(image);
#endif
    jump(outer, code);
  }
}

static void load(int code) {
  if (setjmp(inner) == 7) {
    s2td_assert(code < 0);
    return;
  }
  decode(code, longjmp);
  s2td_assert(code >= 2);
}

int main(void) {
  int code = s2td_any_int();
  image = malloc(8);
  switch (setjmp(outer)) {
  case 0:
    load(code);
    break;
  case 1:
    s2td_assert(code == 0 || code == 1);
    break;
  default:
    s2td_assert(0);
  }
  free(image); // BUG
}
