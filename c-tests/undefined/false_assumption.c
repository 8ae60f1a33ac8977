// The twin tells the compiler something that may be false.
// expect: safe
// twin: unsafe broken-promise
// options: --check undefined --check memory --check overflow
#include <s2td.h>

int main(void) {
#ifdef TWIN
  unsigned n = s2td_any_uint(); __builtin_assume(n % 4 < 3); // BUG
#else
  unsigned n = s2td_any_uint(); __builtin_assume(n % 4 < 4);
#endif
}
