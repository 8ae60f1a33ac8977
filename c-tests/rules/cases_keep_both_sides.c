// A block is live on one side of a bound and freed on the other, up to the bound itself.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  void *p = malloc(1);
  unsigned round = 0;
  while (round < 4000000009 && s2td_any_bool())
    if (++round == 4000000007)
      free(p);
#ifdef TWIN
  if (round <= 4000000007)
#else
  if (round < 4000000007)
#endif
    free(p);
}
