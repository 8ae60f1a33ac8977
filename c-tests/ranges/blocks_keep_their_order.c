// Two live blocks lie in one order, which is not known.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  char *a = malloc(2), *b = malloc(2);
  s2td_assert((a < b) == EITHER(a + 1 < b, 1));
  free(a);
  free(b);
}
