// Elements are deleted from an array of any size. The twin moves one too many at the fifth.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  size_t length = s2td_any_uint();
  int *a = calloc(length, sizeof *a);
  while (s2td_any_bool()) {
    size_t at = s2td_any_size();
    s2td_assume(at < length);
    size_t after = length - at - 1;
#ifdef TWIN
    after += at == 4;
#endif
    memmove(a + at, a + at + 1, after * sizeof *a); // BUG
    length--;
  }
  free(a);
}
