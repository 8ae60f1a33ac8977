// A write across elements forgets the array, and with it what they own.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(3, 1000000);
  char **array = owners(count);
  free_each(array, 0, EITHER(count, 0));
  memset((char *)array + 4, 1, count * sizeof *array - 4);
  free(array);
}
