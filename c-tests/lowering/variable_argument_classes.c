// Integers, floats and structs of both are read as they were passed. The twin passes 1 for 1.0.
// expect: safe
// twin: unsafe invalid-value
// options: --check undefined --check memory --check assertions
#include <s2td.h>
#include <stdarg.h>

struct mixed {
  double weight;
  long count;
};
struct large {
  long words[3];
};

static long total(int structs, ...) {
  va_list list;
  va_start(list, structs);
  long sum = va_arg(list, struct large).words[2];
  while (structs--)
    sum += va_arg(list, struct mixed).count;
  (void)va_arg(list, double); // BUG
  sum += va_arg(list, int);
  va_end(list);
  return sum;
}

int main(void) {
  struct mixed m = {0.5, 1};
  struct large l = {{0, 0, 10}};
#ifdef TWIN
  total(1, l, m, 1, 100);
#endif
  s2td_assert(total(7, l, m, m, m, m, m, m, m, 1.0, 100) == 117);
}
