// Whatever the result is, the index fits.
// expect: safe
#include <s2td.h>

int main(void) {
  char table[4] = {0};
  unsigned mask = s2td_any_bool();
  __asm__("negl %0" : "+r"(mask) : : "cc");
  return table[mask & 3];
}
