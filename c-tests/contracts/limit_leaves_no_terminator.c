// `strnlen` finds a terminator only if it stops before its limit.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  size_t length = strnlen(argv[0], 5);
  if (length < EITHER(5, 6))
    s2td_assert(argv[0][length] == 0);
}
