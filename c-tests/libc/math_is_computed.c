// expect: unsafe assertion
// native: Assertion
// Each assertion but the last holds.
#include <assert.h>
#include <errno.h>
#include <math.h>

int main(void) {
  double two = 2, half = 0.5, whole, (*down)(double) = floor, (*magnitude)(double) = fabs;
  assert(pow(two, 10) == 1024 && exp2f(two) == 4 && log2(half) == -1 && hypot(3, 2 * two) == 5);
  assert(sin(half) > 0.47 && sin(half) < 0.48 && atan2(0, two) == 0 && errno == 0);
  assert(fmax(two, NAN) == 2 && fminf(two, half) == 0.5 && fdim(two, half) == 1.5);
  assert(rint(two + half) == 2 && lround(two + half) == 3 && lrint(half) == 0);
  assert(modf(-two - half, &whole) == -0.5 && whole == -2 && down(half) == 0);
  assert(magnitude(-two) == 2 && __fpclassify(half) == FP_NORMAL && __isinf(-two / 0) == -1);
  assert(isnan(log(-two)) && errno == EDOM && exp(-1000 * two) == 0 && errno == ERANGE);
  assert(!"reached"); // BUG
}
