// The children of a cell may be the elements of its array, and each has to be freed.
// expect: safe
// twin: never safe
#include "support/far.h"

enum { WIDTH = 26 };
struct trie { struct trie *children[WIDTH]; };

static void destroy(struct trie *trie) {
  if (!trie)
    return;
  for (int i = 0; i < EITHER(WIDTH, WIDTH - 1); i++)
    destroy(trie->children[i]);
  free(trie);
}

int main(void) {
  go_far();
  struct trie *root = calloc(1, sizeof *root);
  while (s2td_any_bool()) {
    struct trie *parent = calloc(1, sizeof *parent);
    parent->children[any_between(0, WIDTH - 1)] = root;
    root = parent;
  }
  destroy(root);
}
