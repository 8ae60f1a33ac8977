// KLEE's inputs take any value that its assumptions allow.
// expect: safe
// twin: unsafe assertion
// native: error function
#include <klee/klee.h>

int main(void) {
  int number;
  klee_make_symbolic(&number, sizeof number, "number");
  int limit = klee_range(10, 20, "limit");
  klee_assume(number <= limit);
#ifdef TWIN
  klee_assert(number < 19); // BUG
#else
  klee_assert(number < 20);
#endif
}
