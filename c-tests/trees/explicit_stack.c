// A tree is freed with a stack of pending subtrees. The twin pushes its fifth node again.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right; };
struct frame { struct frame *below; struct tree *tree; };

static struct frame *push(struct frame *below, struct tree *tree) {
  if (!tree)
    return below;
  struct frame *top = malloc(sizeof *top);
  *top = (struct frame){below, tree};
  return top;
}

int main(void) {
  struct tree *root = NULL;
  while (s2td_any_bool()) {
    struct tree **link = &root;
    while (*link)
      link = s2td_any_bool() ? &(*link)->left : &(*link)->right;
    *link = calloc(1, sizeof **link);
  }
  struct frame *stack = push(NULL, root);
  for (unsigned visited = 1; stack; visited++) {
    struct frame *top = stack;
    struct tree *t = top->tree;
    stack = push(push(top->below, t->left), t->right); // BUG
#ifdef TWIN
    if (visited == 5)
      stack = push(stack, t);
#endif
    free(top);
    free(t);
  }
}
