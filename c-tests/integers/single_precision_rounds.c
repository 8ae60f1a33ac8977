// Adding one to 2^24 changes nothing in a float.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>

int main(void) {
  float big = 16777216.0f, one = 1.0f;
  assert(big + one > big); // BUG
}
