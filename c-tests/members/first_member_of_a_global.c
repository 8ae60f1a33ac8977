// clang folds the step to a global's first member away, and makes up a type for its initialiser.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>

static struct {
  int slots[40];
  int used;
} pool = {{7}, 1};

int main(void) {
  unsigned slot = s2td_any_uint();
#ifdef TWIN
  return pool.slots[slot % 41]; // BUG
#else
  return pool.slots[slot % 40];
#endif
}
