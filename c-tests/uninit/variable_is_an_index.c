// An index is set on one path only.
// expect: unsafe uninitialized-value
// options: --check all
// native: use-of-uninitialized-value
#include <s2td.h>

static int table[4];

int main(void) {
  unsigned slot;
  if (s2td_any_int() != 3)
    slot = 2;
  table[slot & 3] = 1; // BUG
}
