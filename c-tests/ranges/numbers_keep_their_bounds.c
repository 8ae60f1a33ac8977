// Every element is a valid index, unless one may be the count itself.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), *next = calloc(count, sizeof *next);
  for (size_t i = 0; i < count; i++)
    next[i] = any_between(0, EITHER(count - 1, count));
  for (size_t at = 0; s2td_any_bool();)
    at = next[at];
  free(next);
}
