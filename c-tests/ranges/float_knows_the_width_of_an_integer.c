// The same bits are other numbers in a wider type.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  unsigned bits = s2td_any_uint();
  double first = (int)bits, second = EITHER((int)bits, (long long)bits);
  s2td_assert((first < 0) == (second < 0));
}
