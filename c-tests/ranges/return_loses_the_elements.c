// A return loses what the closed elements of a local array own.
// expect: safe
// twin: never safe
#include "support/far.h"

static void work(size_t count) {
  char *array[1000];
  for (size_t i = 0; i < count; i++)
    array[i] = malloc(1);
  free_each(array, 0, EITHER(count, count - 1));
}

int main(void) {
  go_far();
  work(any_between(1, 1000));
}
