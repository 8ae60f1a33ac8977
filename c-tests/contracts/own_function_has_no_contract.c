// A function of the program is not taken for the library's of that name.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int strcmp(const char *left, const char *right) { return left[EITHER(0, 1)] - right[0]; }

int main(int argc, char **argv) {
  go_far();
  return strcmp(argv[0], argv[0]);
}
