// expect: unsafe assertion
// native: Assertion
// Each assertion but the last holds.
#include <assert.h>
#include <stdarg.h>

struct large { long a, b, c; };
struct small { int a; char b; };

static long long sum(int first, ...) {
  va_list list, copy;
  va_start(list, first);
  va_copy(copy, list);
  long long total = first + va_arg(list, int);
  total += va_arg(list, long long);
  total += (long long)va_arg(list, double);
  total += va_arg(list, struct large).c;
  total += va_arg(list, struct small).b;
  (void)va_arg(list, long double);
  total += *va_arg(list, int *);
  total += va_arg(copy, int);
  va_end(copy);
  va_end(list);
  return total;
}

int main(void) {
  int last = 64;
  struct large large = {0, 0, 16};
  struct small small = {0, 32};
  long long (*indirect)(int, ...) = sum;
  assert(sum(1, 2, 4LL, 8.0, large, small, 1.0L, &last) == 129);
  assert(indirect(1, 2, 4LL, 8.0, large, small, 1.0L, &last) == 129);
  assert(!"reached"); // BUG
}
