// Each node of a spine has a leaf, and a list runs through the leaves. The twin frees the fifth.
// expect: safe
// twin: unsafe use-after-free
#include "../rules/support/comb.h"

int main(void) {
  struct tree *root = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    leaves = new_tree(NULL, NULL, leaves);
    root = new_tree(leaves, root, NULL);
#ifdef TWIN
    if (count == 5) {
      free(root->left);
      root->left = NULL;
      break;
    }
#endif
  }
  for (; leaves; leaves = leaves->next_leaf)
    s2td_assert(!leaves->left && !leaves->right); // BUG
  destroy(root);
}
