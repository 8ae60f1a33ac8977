// The end of an array's scope loses what its closed elements own.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  {
    char *array[1000];
    size_t count = any_between(1, 1000);
    for (size_t i = 0; i < count; i++)
      array[i] = malloc(1);
    free_each(array, EITHER(0, 1), count);
  }
}
