// Each slot that is taken was a free one, unless taking it leaves it free.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), taken = 0;
  int *owner = malloc(count * sizeof *owner);
  char *log = malloc(count);
  for (size_t i = 0; i < count; i++)
    owner[i] = -1;
  while (s2td_any_bool()) {
    size_t i = any_between(0, count - 1);
    if (owner[i] == -1) {
      owner[i] = (int)any_between(0, 9) - EITHER(0, 1);
      log[taken++] = 'x';
    }
  }
  free(log);
  free(owner);
}
