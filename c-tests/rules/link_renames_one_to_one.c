// Two pointers that swap stay apart, unless one round makes them equal.
// expect: safe
// twin: never safe
// options: --check assertions
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  int *p = malloc(sizeof *p), *q = malloc(sizeof *q);
  for (unsigned round = 0; s2td_any_bool(); round++) {
    int *kept = p;
    p = q;
#ifdef TWIN
    if (round != 4000000007)
#endif
      q = kept;
  }
  *p = 1;
  *q = 2;
  s2td_assert(*p == 1);
}
