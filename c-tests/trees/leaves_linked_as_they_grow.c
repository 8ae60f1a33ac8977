// Each new leaf joins a list that runs through the tree. The twin frees the fifth.
// expect: safe
// today: unknown
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right, *next_leaf; };

static void destroy(struct tree *t) {
  if (!t)
    return;
  destroy(t->left);
  destroy(t->right);
  free(t);
}

int main(void) {
  struct tree *root = calloc(1, sizeof *root), *leaves = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    struct tree *t = root;
    while (t->right && s2td_any_bool())
      t = t->right;
    if (!t->right)
      t->right = calloc(1, sizeof *t);
    if (t->left)
      continue;
    t->left = calloc(1, sizeof *t);
    t->left->next_leaf = leaves;
    leaves = t->left;
#ifdef TWIN
    if (count == 5) {
      free(t->left);
      t->left = NULL;
      break;
    }
#endif
  }
  for (; leaves; leaves = leaves->next_leaf)
    s2td_assert(!leaves->left); // BUG
  destroy(root);
}
