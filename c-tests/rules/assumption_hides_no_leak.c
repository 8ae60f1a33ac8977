// A block that is lost counts, even if an assumption then cuts the run off.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  char *block = malloc(1);
  for (unsigned round = 0; s2td_any_bool(); round++) {
    if (round == 4000000007) {
#ifdef TWIN
      block = NULL;
#endif
      s2td_assume(round == 0);
    }
  }
  free(block);
}
