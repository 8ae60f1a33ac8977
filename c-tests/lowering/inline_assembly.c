// Barriers do nothing, an empty template keeps its value, and `cpuid` gives any.
// expect: safe
// twin: unsafe out-of-bounds
#include <cpuid.h>
#include <s2td.h>

int main(void) {
  char line[2], *cursor = line;
  unsigned a, b, c, d;
  __asm__ volatile("" ::: "memory");
  __asm__ volatile("rep; nop");
  __asm__("" : "+r"(cursor));
  __cpuid(1, a, b, c, d);
#ifdef TWIN
  cursor[d & 2] = 0; // BUG
#endif
  cursor[d & 1] = 0;
}
