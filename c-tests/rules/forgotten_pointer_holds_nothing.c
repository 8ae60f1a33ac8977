// A block whose last pointer goes is lost, even in a run that never ends.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  void *p = malloc(1);
  for (unsigned round = 0;; round++) {
#ifdef TWIN
    if (round == 4000000007)
      p = NULL;
#endif
    if (s2td_any_bool()) {
      free(p);
      p = malloc(1);
    }
  }
}
