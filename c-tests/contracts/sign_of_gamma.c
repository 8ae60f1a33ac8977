// `lgamma` leaves a sign in `signgam`, which is negative for this argument.
// expect: safe
// twin: never safe
#include <assert.h>
#include <math.h>

int main(void) {
  volatile double x = -0.5;
  signgam = 0;
  lgamma(x);
  assert(signgam == 1 || signgam == -1);
#ifdef TWIN
  assert(signgam >= 0);
#endif
}
