// A string is as long as before only until a zero is written into it.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  size_t length = strlen(argv[0]);
  if (length > 0)
    argv[0][any_between(0, length - 1)] = EITHER('a', 0);
  s2td_assert(strlen(argv[0]) == length);
}
