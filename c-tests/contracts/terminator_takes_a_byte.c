// A copy of a string needs room for its terminator.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  char *copy = malloc(strlen(argv[0]) + EITHER(1, 0));
  strcpy(copy, argv[0]);
  free(copy);
}
