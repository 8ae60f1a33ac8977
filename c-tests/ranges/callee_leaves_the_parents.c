// A callee that never goes up gets only the subtree, whose parent is still its own afterwards.
// expect: safe
// twin: never safe
#include "support/far.h"

struct node {
  struct node *parent, **children;
  size_t count;
};

static void destroy(struct node *node) {
  for (size_t i = 0; i < node->count; i++)
    destroy(node->children[i]);
#ifdef TWIN
  if (node->parent && node->parent->parent)
    node->parent->count++;
#endif
  free(node->children);
  free(node);
}

int main(void) {
  go_far();
  struct node *root = calloc(1, sizeof *root), *last = root;
  while (s2td_any_bool()) {
    struct node *child = calloc(1, sizeof *child);
    child->parent = last;
    last->children = realloc(last->children, (last->count + 1) * sizeof *last->children);
    last->children[last->count++] = child;
    last = child;
  }
  destroy(root);
}
