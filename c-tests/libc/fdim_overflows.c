// expect: unsafe assertion
#include <assert.h>
#include <errno.h>
#include <float.h>
#include <math.h>

int main(void) {
  double most = DBL_MAX, difference = fdim(most, -most);
  assert(errno == 0); // BUG
}
