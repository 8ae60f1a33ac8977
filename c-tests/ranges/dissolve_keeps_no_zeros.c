// A write across elements does not lay bare the zeros that the block began with.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_between(4, 1000000);
  char **array = calloc(count, sizeof *array), mark;
  for (size_t i = 0; i < count; i++)
    array[i] = &mark;
  memset((char *)array + 4, 0, 8);
  s2td_assert(EITHER(((char *)array)[4] == 0, array[3] == NULL));
  free(array);
}
