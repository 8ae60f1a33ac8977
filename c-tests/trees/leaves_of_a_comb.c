// Each node of a spine has a leaf, and a list runs through the leaves. The twin frees the fifth.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right, *next_leaf; };

static struct tree *leaves;

static struct tree *new_tree(struct tree *left, struct tree *right, struct tree *next_leaf) {
  struct tree *t = malloc(sizeof *t);
  t->left = left;
  t->right = right;
  t->next_leaf = next_leaf;
  return t;
}

static void destroy(struct tree *t) {
  if (!t)
    return;
  destroy(t->left);
  destroy(t->right);
  free(t);
}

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
