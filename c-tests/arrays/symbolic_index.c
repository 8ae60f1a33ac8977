// A write at one index leaves the others alone. The twin's indices may meet.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  size_t count = s2td_any_uint(), i = s2td_any_size(), j = s2td_any_size();
#ifdef TWIN
  s2td_assume(i < count && j < count && (i != j || i == 4321));
#else
  s2td_assume(i < count && j < count && i != j);
#endif
  int *a = calloc(count, sizeof *a);
  a[i] = 1;
  s2td_assert(a[i] == 1 && a[j] == 0); // BUG
  free(a);
}
