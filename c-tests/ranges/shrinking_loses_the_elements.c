// What `realloc` cuts off is lost.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000), kept = any_between(2, count);
  char **array = owners(count);
  free_each(array, EITHER(kept, kept + 1), count);
  array = realloc(array, kept * sizeof *array);
  free_each(array, 0, kept);
  free(array);
}
