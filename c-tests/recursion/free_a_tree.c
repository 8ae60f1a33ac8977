// A tree is built and freed by recursion. The twin forgets a right child at depth five.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right; };

static struct tree *build(void) {
  if (!s2td_any_bool())
    return NULL;
  struct tree *t = malloc(sizeof *t);
  t->left = build();
  t->right = build();
  return t;
}

static void destroy(struct tree *t, unsigned depth) {
  if (!t)
    return;
  destroy(t->left, depth + 1);
#ifdef TWIN
  if (depth != 4)
#endif
    destroy(t->right, depth + 1);
  free(t); // BUG
}

int main(void) { destroy(build(), 1); }
