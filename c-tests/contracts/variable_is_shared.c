// Two calls of `getenv` may give one string, so a write through the first result reaches the second.
// expect: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  char *first = argc == 2 ? getenv(argv[1]) : NULL, *second = first ? getenv(argv[1]) : NULL;
  if (second) {
    first[strlen(first)] = 'x';
    puts(second);
  }
}
