// The command line has `argc` strings, and then a null.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(int argc, char **argv) {
  go_far();
  size_t longest = 0;
  for (int i = 0; i < argc + EITHER(0, 1); i++)
    if (strlen(argv[i]) > longest)
      longest = strlen(argv[i]);
  s2td_assert(argv[argc] == NULL);
}
