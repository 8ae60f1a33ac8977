// Pointers into two blocks are unequal only while both stay inside.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  size_t size = s2td_any_size(), index = s2td_any_size();
  s2td_assume(size <= 1000);
#ifdef TWIN
  s2td_assume(index <= size);
#else
  s2td_assume(index < size);
#endif
  char *a = malloc(size), *b = malloc(1);
  s2td_assert(a + index != b);
  free(a);
  free(b);
}
