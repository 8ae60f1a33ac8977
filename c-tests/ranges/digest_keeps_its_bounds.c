// A number that is mixed over and over is forgotten, but for how many bits it has.
// expect: safe
// twin: never safe
#include "support/far.h"

#define MIX(x) x = ((x ^ (x >> 3)) + s2td_any_uint()) & EITHER(15, 31)

int main(void) {
  go_far();
  char seen[16] = {0};
  unsigned state = 0;
  while (s2td_any_bool()) {
    MIX(state), MIX(state), MIX(state), MIX(state), MIX(state), MIX(state);
    seen[state | (state >> 1)] = 1;
  }
  puts(seen[0] ? "first" : "other");
}
