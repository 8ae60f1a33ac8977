// The assertion holds, and would fail only on a made-up result.
// expect: unknown
// reason: inline assembly
#include <s2td.h>

int main(void) {
  unsigned mask = s2td_any_bool();
  __asm__("negl %0" : "+r"(mask) : : "cc");
  s2td_assert(mask != 5);
}
