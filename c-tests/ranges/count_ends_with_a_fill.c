// Marks that are wiped out may be set again.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), tail = 0;
  char *seen = calloc(count, 1), *queue = malloc(count);
  while (s2td_any_bool()) {
    size_t i = any_between(0, count - 1);
    if (!seen[i]) {
      seen[i] = 1;
      queue[tail++] = 'x';
    }
    if (s2td_any_bool()) {
      memset(seen, 0, count);
      tail = EITHER(0, tail);
    }
  }
  free(queue);
  free(seen);
}
