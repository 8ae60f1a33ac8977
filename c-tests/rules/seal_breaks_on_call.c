// Leaves that a callee may free are no longer read by way of the list.
// expect: safe
// twin: never safe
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
