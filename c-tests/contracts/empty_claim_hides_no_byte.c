// A stretch of text with no bytes, once copied, changes nothing of the bytes after it.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  char line[200], *copy = calloc(sizeof line, 1);
  memset(line, 'a', sizeof line);
  line[99] = 0;
  while (s2td_any_bool())
    line[any_between(0, 98)] = s2td_any_char();
  memcpy(copy, line, sizeof line);
  s2td_assert(strlen(line) < 100 && copy[EITHER(99, 150)] == 0);
  free(copy);
}
