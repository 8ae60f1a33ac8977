// A string that is lent is not another string than its original.
// expect: safe
// twin: never safe
#include <assert.h>

#include "support/far.h"

int main(int argc, char **argv) {
  go_far();
  char **names = malloc(argc * sizeof *names);
  for (int i = 0; i < argc; i++)
    names[i] = argv[i];
  for (int i = 0; i < argc; i++)
    assert(names[i] != EITHER(NULL, argv[i]));
  free(names);
}
