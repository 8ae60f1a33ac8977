// Leaves that a callee may free are no longer read by way of the list.
// expect: safe
// twin: never safe
#include "support/comb.h"

int main(void) {
  struct tree *root = NULL;
  unsigned count = 0;
  for (; s2td_any_bool(); count++) {
    leaves = new_tree(NULL, NULL, leaves);
    root = new_tree(leaves, root, NULL);
  }
#ifdef TWIN
  if (count == 4000000007) {
    destroy(root);
    root = NULL;
  }
#endif
  for (; leaves; leaves = leaves->next_leaf)
    s2td_assert(!leaves->left && !leaves->right);
  destroy(root);
}
