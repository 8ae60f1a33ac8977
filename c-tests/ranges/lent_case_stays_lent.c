// Some arguments are kept elsewhere too. A join with those that are not must not make them writable.
// expect: safe
// twin: never safe
#include "support/far.h"

static char *kept = "";

int main(int argc, char **argv) {
  go_far();
  for (int i = 1; i < argc; i++)
    if (s2td_any_bool())
      kept = argv[i];
#ifdef TWIN
  for (int i = 1; i < argc; i++)
    argv[i][strlen(argv[i])] = '.';
#endif
  puts(kept);
}
