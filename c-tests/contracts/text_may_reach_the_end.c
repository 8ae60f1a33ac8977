// Bytes with no terminator are read to the end of their block.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  size_t size = any_count();
  char *text = malloc(size);
  memset(text, 'a', size);
  text[size - 1] = EITHER(0, 'a');
  s2td_assert(strlen(text) <= size);
  free(text);
}
