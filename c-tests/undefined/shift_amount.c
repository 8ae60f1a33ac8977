// The twin may shift by the width of the type.
// expect: safe
// twin: unsafe invalid-shift
// options: --check undefined --check memory --check overflow
#include <s2td.h>

int main(void) {
#ifdef TWIN
  return 0 << s2td_any_uint() % 33; // BUG
#else
  return 0 << s2td_any_uint() % 32;
#endif
}
