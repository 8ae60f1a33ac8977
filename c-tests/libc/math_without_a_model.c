// Any value in place of the result would make the assertion fail.
// expect: unknown
// reason: tgamma
#include <assert.h>
#include <math.h>

int main(void) {
  double four = 4;
  assert(tgamma(four) == 6); // UNKNOWN
}
