// What holds of the bytes that were kept does not hold of the one after them.
// expect: safe
// twin: never safe
#include <assert.h>

#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), kept = 0;
  unsigned char *text = malloc(count + 1);
  s2td_fill(text, count + 1);
  for (size_t i = 0; i < count; i++)
    if (text[i] >= ' ')
      text[kept++] = text[i];
  for (size_t i = 0; i < EITHER(kept, kept + 1); i++)
    assert(text[i] >= ' ');
  free(text);
}
