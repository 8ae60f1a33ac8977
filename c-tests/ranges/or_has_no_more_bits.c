// The bits of two bytes together index a table of 256, and those of nine bits do not.
// expect: safe
// twin: never safe
#include "support/far.h"

static const char table[256] = {1};

int main(void) {
  go_far();
  unsigned state = s2td_any_uint(), sum = 0;
  while (s2td_any_bool()) {
    unsigned char byte = (unsigned char)s2td_any_uint();
    sum += table[(state >> EITHER(24, 23)) ^ byte];
    state = s2td_any_uint();
  }
  return sum == 7;
}
