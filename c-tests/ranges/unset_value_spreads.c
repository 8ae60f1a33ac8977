// A sum with an unwritten value is unwritten, and a copy is as written as its source.
// expect: safe
// twin: never safe
// options: --check uninit
#include "support/far.h"

int main(void) {
  go_far();
  struct { int first, second; } pair, copy;
  pair.first = 1;
  memcpy(&copy, &pair, sizeof copy);
  if (1 + EITHER(copy.first, copy.second) == 7)
    return 1;
}
