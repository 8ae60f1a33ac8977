// Unknown bytes before a terminator may hold an earlier one.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  size_t size = any_count();
  char *text = malloc(size);
  memset(text, EITHER('a', s2td_any_char()), size);
  text[size - 1] = 0;
  s2td_assert(strlen(text) == size - 1);
  free(text);
}
