// With cleanup checked, no cell is dropped.
// expect: safe
// twin: never safe
// options: --check cleanup
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  for (unsigned round = 0; s2td_any_bool(); round++) {
    void *p = malloc(1);
#ifdef TWIN
    if (round != 4000000007)
#endif
      free(p);
  }
}
