// The sum of the first odd numbers is a square, which no linear invariant says.
// expect: safe
// twin: never safe
#include <s2td.h>

int main(void) {
  unsigned long long sum = 0, odd = 1, count = 0;
  while (s2td_any_bool()) {
    sum += odd;
    odd += 2;
    count++;
#ifdef TWIN
    sum += count == 4000000007;
#endif
  }
  s2td_assert(sum == count * count);
}
