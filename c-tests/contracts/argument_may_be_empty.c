// An argument may have only its terminator.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  for (int i = 1; i < argc; i++)
    if (EITHER(argv[i][0] == '-', 1) && argv[i][1] == 'h')
      return 1;
}
