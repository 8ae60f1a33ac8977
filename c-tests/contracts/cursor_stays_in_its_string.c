// The byte after one that is not zero may be read, and no more.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  for (const char *at = argv[0]; *at; at++)
    if (at[EITHER(1, 2)] == '=')
      return 1;
}
