// A hundred thousand frames do not touch the verifier's own stack.
// expect: unsafe null-dereference
#include <stdlib.h>

static int descend(int depth, int *p) {
  if (depth == 0)
    return *p; // BUG
  return descend(depth - 1, p) + 1;
}

int main(void) { return descend(100000, NULL); }
