// clang folds the shift, and cuts its amount to 32 bits.
// expect: safe
// twin: unsafe invalid-shift
// options: --check undefined --check memory --check overflow
#include <s2td.h>

int main(void) {
#ifdef TWIN
  return 8 >> 0x100000001L; // BUG
#else
  return 8 >> 1L;
#endif
}
