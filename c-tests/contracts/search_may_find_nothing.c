// `strchr` gives a place in the string, or null.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  char *found = strchr(argv[0], '=');
  if (EITHER(found, 1))
    return found[1];
}
