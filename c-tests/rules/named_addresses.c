// A block has one address, which is clear of the end of the address space and otherwise any.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdint.h>

int main(void) {
  char first[16], second[16];
  uintptr_t a = (uintptr_t)first, b = (uintptr_t)second, sum;
  s2td_assert((a - b) + (b - a) == 0);
#ifdef TWIN
  s2td_assert(!__builtin_add_overflow(a, (uintptr_t)1 << 20, &sum));
#else
  s2td_assert(!__builtin_add_overflow(a, sizeof first, &sum));
#endif
}
