// The leaves of a tree form a list. The twin frees the tree before it reads a fifth leaf.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right, *next_leaf; };

static struct tree *build(struct tree **leaves) {
  struct tree *t = calloc(1, sizeof *t);
  if (s2td_any_bool()) {
    t->right = build(leaves);
    t->left = build(leaves);
  } else {
    t->next_leaf = *leaves;
    *leaves = t;
  }
  return t;
}

static void destroy(struct tree *t) {
  if (t->left) {
    destroy(t->left);
    destroy(t->right);
  }
  free(t);
}

int main(void) {
  struct tree *leaves = NULL, *root = build(&leaves);
  for (unsigned position = 1; leaves; leaves = leaves->next_leaf, position++) {
#ifdef TWIN
    if (position == 5)
      destroy(root);
#endif
    s2td_assert(!leaves->left); // BUG
  }
  destroy(root);
}
