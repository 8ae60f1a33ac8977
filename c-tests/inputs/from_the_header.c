// The reproducer supplies what s2td.h declares.
// expect: unsafe assertion
// native: Assertion
#include <s2td.h>

int main(void) {
  char key[2];
  s2td_fill(key, sizeof key);
  s2td_assume(s2td_any_float() > 2);
  s2td_assert(key[0] != 3 || !s2td_any_bool()); // BUG
}
