// `realloc` moves the elements with what they own, and adds none.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count();
  char **array = realloc(owners(count), 2 * count * sizeof *array);
  free_each(array, 0, EITHER(count, count + 1));
  free(array);
}
