// An overlapping copy that needs a case split half way still reads the old bytes.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  struct { long long numbers[4]; char *owned; } all = {{1, 2, 3, 4}, malloc(1)};
  char *owned = all.owned;
  size_t shift = any_between(1, 3);
  memmove((char *)&all + 8 * shift, &all, 16);
  if (shift == 1)
    s2td_assert(all.numbers[2] == EITHER(2, 1));
  free(owned);
}
