// Sealed pointers share a name, but not a block.
// expect: safe
// twin: never safe
#include "support/comb.h"
#include <stdint.h>

int main(void) {
  struct tree *root = NULL;
  unsigned count = 0;
  for (; s2td_any_bool(); count++) {
    leaves = new_tree(NULL, NULL, leaves);
    root = new_tree(leaves, root, NULL);
  }
  for (; leaves; leaves = leaves->next_leaf) {
    s2td_assert(!leaves->left && !leaves->right);
#ifdef TWIN
    struct tree *next = leaves->next_leaf, *after = next ? next->next_leaf : NULL;
    if (count == 4000000007 && after)
      s2td_assert(next == after || (uintptr_t)after - (uintptr_t)next == 0);
#endif
  }
  destroy(root);
}
