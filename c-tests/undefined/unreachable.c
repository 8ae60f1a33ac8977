// The twin reaches what it declares unreachable.
// expect: safe
// twin: unsafe broken-promise
// options: --check undefined --check memory --check overflow
#include <s2td.h>

int main(void) {
#ifdef TWIN
  if (s2td_any_uint() % 3 == 2) __builtin_unreachable(); // BUG
#else
  if (s2td_any_uint() % 3 == 3) __builtin_unreachable();
#endif
}
