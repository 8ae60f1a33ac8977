// A leaf that gets a child by way of the tree no longer looks like a leaf.
// expect: safe
// twin: never safe
#include "support/comb.h"

int main(void) {
  struct tree *root = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    leaves = new_tree(NULL, NULL, leaves);
    root = new_tree(leaves, root, NULL);
#ifdef TWIN
    if (count == 4000000007) {
      root->right->left->left = new_tree(NULL, NULL, NULL);
      break;
    }
#endif
  }
  for (; leaves; leaves = leaves->next_leaf)
    s2td_assert(!leaves->left && !leaves->right);
  destroy(root);
}
