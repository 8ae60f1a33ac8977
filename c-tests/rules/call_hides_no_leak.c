// A block that the caller has lost counts, even if the callee never returns.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

static unsigned descend(unsigned depth) {
  if (s2td_any_bool())
    exit(0);
  return descend(depth + 1) + 1;
}

int main(void) {
  char *block = malloc(1);
  for (unsigned round = 0; s2td_any_bool(); round++) {
    if (round == 4000000007) {
#ifdef TWIN
      block = NULL;
#endif
      descend(0);
    }
  }
  free(block);
}
