// A tree whose leaves are also linked in a list.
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
