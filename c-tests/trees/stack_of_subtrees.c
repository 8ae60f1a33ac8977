// A tree is built by recursion and freed with an explicit stack. The twin pushes its fifth node again.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right; };
struct frame { struct frame *below; struct tree *tree; };

static struct tree *build(void) {
  struct tree *t = malloc(sizeof *t);
  t->left = s2td_any_bool() ? build() : NULL;
  t->right = s2td_any_bool() ? build() : NULL;
  return t;
}

static struct frame *push(struct frame *below, struct tree *tree) {
  struct frame *top = malloc(sizeof *top);
  top->below = below;
  top->tree = tree;
  return top;
}

int main(void) {
  struct frame *stack = push(NULL, build());
  for (unsigned visited = 1; stack; visited++) {
    struct frame *top = stack;
    struct tree *t = top->tree;
    stack = top->below;
    free(top);
    if (t->left) // BUG
      stack = push(stack, t->left);
    if (t->right)
      stack = push(stack, t->right);
#ifdef TWIN
    if (visited == 5)
      stack = push(stack, t);
#endif
    free(t);
  }
}
