// The lengths at even places say nothing of those at odd ones.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t size = 2 * any_count(), total = 0;
  unsigned char *pairs = malloc(size);
  s2td_fill(pairs, size);
  for (size_t i = 0; i < size; i += 2)
    total += pairs[i];
  char *all = malloc(total), *out = all;
  for (size_t i = 0; i < size; i += EITHER(2, 1)) {
    memset(out, 'x', pairs[i]);
    out += pairs[i];
  }
  free(all);
  free(pairs);
}
