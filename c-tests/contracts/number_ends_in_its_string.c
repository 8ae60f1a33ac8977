// `strtol` may stop at the terminator.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  char *end;
  strtol(argv[0], &end, 10);
  if (EITHER(*end, 1))
    return end[1];
}
