// Eighty million calls have some two hundred different arguments. The twin is off by one in one.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>

static unsigned paths(unsigned right, unsigned down) {
  if (right == 0 || down == 0)
    return 1;
#ifdef TWIN
  if (right == 5 && down == 5)
    return 251;
#endif
  return paths(right - 1, down) + paths(right, down - 1);
}

int main(void) {
  s2td_assert(paths(6, 5) == 462); // BUG
  s2td_assert(paths(14, 14) == 40116600);
}
