// An array of pointers is read up to the null that was put after its last.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), used = 0;
  char **array = malloc((count + 2) * sizeof *array);
  while (used < count && s2td_any_bool())
    array[used++] = malloc(1);
  array[EITHER(used, used + 1)] = NULL;
  for (char **each = array; *each; each++)
    free(*each);
  free(array);
}
