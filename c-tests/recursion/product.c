// A summary relates the result to the product of the arguments.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>

static long times(int a, int b) {
#ifdef TWIN
  if (a == 12345 && b == 77) return 0;
#endif
  return b == 0 ? 0 : times(a, b - 1) + a;
}

int main(void) {
  int a = s2td_any_int(), b = s2td_any_int();
  s2td_assume(b >= 0 && b <= 100000);
  s2td_assert(times(a, b) == (long)a * b); // BUG
}
