// Freeing an array loses what its closed elements own.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count();
  char **array = owners(count);
  free_each(array, 0, EITHER(count, count - 1));
  free(array);
}
