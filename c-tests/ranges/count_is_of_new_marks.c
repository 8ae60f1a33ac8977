// An index is queued once at most if it is marked then, and only if the mark was not there.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), tail = 0;
  int *seen = calloc(count, sizeof *seen), *queue = malloc(count * sizeof *queue);
  while (s2td_any_bool()) {
    size_t i = any_between(0, count - 1);
    if (seen[i] != EITHER(1, 2)) {
      seen[i] = 1;
      queue[tail++] = (int)i;
    }
  }
  free(queue);
  free(seen);
}
