// Strings fit a buffer that was measured from them, but one more string does not.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(int argc, char **argv) {
  go_far();
  size_t total = 0;
  for (int i = 0; i < EITHER(argc, argc - 1); i++)
    total += strlen(argv[i]) + 1;
  char *all = malloc(total), *out = all;
  for (int i = 0; i < argc; i++) {
    size_t size = strlen(argv[i]) + 1;
    memcpy(out, argv[i], size);
    out += size;
  }
  free(all);
}
