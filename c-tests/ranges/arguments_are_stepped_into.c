// A program moves the pointers of its options to their ends. The operands are still whole.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(int argc, char **argv) {
  go_far();
  for (argv++; *argv && **argv == '-'; argv++)
    *argv += strlen(*argv) + 1;
  argv -= EITHER(0, 1);
  for (; *argv; argv++)
    puts(*argv);
}
