// Sealed pointers share a name, but not a block.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdint.h>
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
