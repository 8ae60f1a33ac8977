// An element whose block was freed is still so once it is closed.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count();
  char **array = owners(count);
  while (s2td_any_bool()) {
    size_t i = any_between(0, count - 1);
    free(array[i]);
    array[i] = EITHER(NULL, array[i]);
  }
  free_each(array, 0, count);
  free(array);
}
