// A loop keeps a buffer a string only if it spares the terminator.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  char line[200] = "";
  while (s2td_any_bool())
    line[any_between(0, EITHER(198, 199))] = s2td_any_char();
  s2td_assert(line[199] == 0 && strlen(line) < sizeof line);
}
