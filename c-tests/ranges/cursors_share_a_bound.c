// Each round fills one of two stacks, so together they fit a buffer of as many bytes.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), kept = 0, held = 0;
  char *out = malloc(count), *stack = malloc(count);
  for (size_t i = 0; i < count; i++) {
    if (s2td_any_bool())
      out[kept++] = 'a';
    else if (s2td_any_bool())
      stack[held++] = 'b';
  }
  for (; held > 0; held--)
    out[EITHER(kept, kept + 1)] = stack[held - 1], kept++;
  free(stack);
  free(out);
}
