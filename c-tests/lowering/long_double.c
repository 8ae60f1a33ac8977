// A run computes all 64 bits of the significand.
// expect: unsafe assertion
#include <s2td.h>

int main(void) {
  long long large = (1LL << 62) + 1;
  long double exact = large, third = 1 / (exact - (large - 3));
  s2td_assert(exact != (double)exact && (long long)(exact * 1) == large);
  s2td_assert((float)third == 1.0f / 3 && -third < 0);
  s2td_assert(third == 1.0 / 3); // BUG
}
