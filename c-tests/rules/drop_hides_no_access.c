// With leaks unchecked, lost cells are dropped, but not one that is freed again.
// expect: safe
// twin: never safe
// options: --check memory
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  void *older = NULL, *newer = NULL;
  for (unsigned round = 0; s2td_any_bool(); round++) {
    older = newer;
#ifdef TWIN
    if (round != 4000000007)
#endif
      newer = malloc(1);
  }
  free(older);
  free(newer);
}
