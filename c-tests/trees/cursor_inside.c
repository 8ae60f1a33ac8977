// A search tree grows and loses leaves at a cursor. The twin overwrites a child at depth five.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

struct tree { struct tree *left, *right; int key; };

int main(void) {
  struct tree *root = NULL;
  while (s2td_any_bool()) {
    int key = s2td_any_int();
    struct tree **link = &root;
    for (unsigned depth = 1; *link; depth++) {
#ifdef TWIN
      if (depth == 5)
        break;
#endif
      link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    }
    *link = calloc(1, sizeof **link); // BUG
    (*link)->key = key;
  }
  while (root) {
    struct tree **link = &root;
    while ((*link)->left || (*link)->right)
      link = (*link)->left ? &(*link)->left : &(*link)->right;
    free(*link);
    *link = NULL;
  }
}
