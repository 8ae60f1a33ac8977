// Any of five options may be given, and what `getopt` has left behind is of no use after it.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <stdbool.h>
#include <unistd.h>

int main(int argc, char **argv) {
  go_far();
  bool all = false, brief = false, count = false, quiet = false;
  const char *prefix = "";
  for (int option; (option = getopt(argc, argv, "abcqp:")) != -1;) {
    switch (option) {
    case 'a': all = true; break;
    case 'b': brief = true; break;
    case 'c': count = true; break;
    case 'q': quiet = true; break;
    case 'p': prefix = optarg; break;
    default: return 2;
    }
  }
  for (int i = optind; i < argc; i++) {
    if (all && !quiet)
      puts(EITHER(prefix, optarg));
    if (brief != count)
      puts(argv[i]);
  }
}
