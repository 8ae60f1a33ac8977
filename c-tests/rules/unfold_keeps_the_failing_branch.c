// A load at an open index has a branch that fails.
// expect: safe
// twin: never safe
#include <s2td.h>

int main(void) {
  char table[8] = {0};
  for (unsigned round = 0; s2td_any_bool(); round++) {
    unsigned at = round % 8;
#ifdef TWIN
    at += round == 4000000007;
#endif
    table[at] = 1;
  }
}
