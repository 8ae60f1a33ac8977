// The array of the twin may have no elements.
// expect: safe
// twin: unsafe invalid-array-length
// options: --check undefined --check memory --check overflow
#include <s2td.h>

int main(void) {
#ifdef TWIN
  char bytes[s2td_any_uint() % 8]; // BUG
#else
  char bytes[s2td_any_uint() % 8 + 1];
#endif
}
