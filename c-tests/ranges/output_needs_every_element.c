// Elements that leave the program have all been written.
// expect: safe
// twin: never safe
// options: --check uninit
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(2, 1000000);
  int *array = malloc(count * sizeof *array);
  for (size_t i = EITHER(0, 1); i < count; i++)
    array[i] = s2td_any_int();
  fwrite(array, sizeof *array, count, stdout);
  free(array);
}
