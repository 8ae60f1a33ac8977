// A proof takes the result to be any, but no bug is reported that needs a made-up one.
// expect: safe
// twin: unknown
// reason: inline assembly
#include <s2td.h>

int main(void) {
  char table[4] = {0};
  unsigned mask = s2td_any_bool();
  __asm__("negl %0" : "+r"(mask) : : "cc");
#ifdef TWIN
  s2td_assert(mask != 5);
#endif
  return table[mask & 3];
}
