// A tree is freed by climbing. In the twin a node at depth five has no parent.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right, *parent; };

int main(void) {
  struct tree *n, *root = calloc(1, sizeof *root);
  while (s2td_any_bool()) {
    struct tree **link;
    unsigned depth = 2;
    for (n = root; *(link = s2td_any_bool() ? &n->left : &n->right); n = *link)
      depth++;
    *link = calloc(1, sizeof **link);
#ifdef TWIN
    if (depth < 5)
#endif
      (*link)->parent = n;
  }
  for (n = root; n;) {
    if (n->left || n->right) {
      n = n->left ? n->left : n->right;
      continue;
    }
    struct tree *parent = n->parent;
#ifdef TWIN
    s2td_assert(parent || n == root); // BUG
#endif
    if (parent && parent->left == n)
      parent->left = NULL;
    else if (parent)
      parent->right = NULL;
    free(n);
    n = parent;
  }
}
