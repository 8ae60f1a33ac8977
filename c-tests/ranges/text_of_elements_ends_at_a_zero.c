// Where each byte is an element, a string still needs its terminator.
// expect: safe
// twin: never safe
#include <assert.h>

#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), kept = 0;
  char *text = malloc(count + 1);
  s2td_fill(text, count + 1);
  for (size_t i = 0; i < count; i++)
    if (text[i] != ' ')
      text[kept++] = text[i];
  text[kept] = EITHER('\0', '.');
  for (size_t i = 0; i < kept; i++)
    assert(text[i] != ' ');
  puts(text);
  free(text);
}
