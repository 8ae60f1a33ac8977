// A second pass over an array adds up to no more than the first, unless an element has changed.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), total = 0;
  unsigned char *lengths = malloc(count);
  s2td_fill(lengths, count);
  for (size_t i = 0; i < count; i++)
    total += lengths[i];
#ifdef TWIN
  lengths[count - 1] = 9;
#endif
  char *all = malloc(total), *out = all;
  for (size_t i = 0; i < count; i++) {
    memset(out, 'x', lengths[i]);
    out += lengths[i];
  }
  free(all);
  free(lengths);
}
