// Insertion keeps a list sorted. The twin gives up the search after three cells.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int key; };

int main(void) {
  struct node *list = NULL;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n), *before = NULL, *after = list;
    n->key = s2td_any_int();
    for (unsigned passed = 0; after && after->key < n->key; passed++) {
#ifdef TWIN
      if (passed == 3)
        break;
#endif
      before = after;
      after = after->next;
    }
    n->next = after;
    if (before)
      before->next = n;
    else
      list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    s2td_assert(!list || n->key <= list->key); // BUG
    free(n);
  }
}
