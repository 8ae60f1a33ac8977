// An operation gives the same again only on the same operands, in their order.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  double a = s2td_any_double(), b = s2td_any_double();
  s2td_assert((a < b) == EITHER(a < b, b < a));
}
