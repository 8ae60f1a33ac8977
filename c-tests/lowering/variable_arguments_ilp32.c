// expect: unsafe out-of-bounds
// options: --data-model ILP32
#include <assert.h>
#include <stdarg.h>

static int third(int first, ...) {
  va_list list;
  va_start(list, first);
  assert(va_arg(list, int) == 2);
  assert(va_arg(list, long long) == 1LL << 40);
  int missing = va_arg(list, int); // BUG
  va_end(list);
  return missing;
}

int main(void) { return third(1, 2, 1LL << 40); }
