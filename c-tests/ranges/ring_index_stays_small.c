// An index that is reduced by the size of its array stays inside.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  char **ring = calloc(10, sizeof *ring);
  for (size_t next = 0; s2td_any_bool(); next = (next + 1) % EITHER(10, 11)) {
    free(ring[next]);
    ring[next] = strdup("line");
  }
  free_each(ring, 0, 10);
  free(ring);
}
