// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>

int main(void) {
  char counts[2] = {0};
  long double half = s2td_any_int() / 2.0L;
#ifdef TWIN
  return counts[2 * (half > 0.25L)]; // BUG
#endif
  return counts[half > 0.25L];
}
