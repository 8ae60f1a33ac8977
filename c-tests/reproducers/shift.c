// A shift by the width.
// expect: unsafe invalid-shift
// options: --check all
// native: shift exponent 32
#include <s2td.h>

int main(void) {
  unsigned amount = s2td_any_uint() % 33;
  return (1u << amount) == 3; // BUG
}
