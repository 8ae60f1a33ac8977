// One pass closes every cell. The twin passes over a fifth.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int open; };

int main(void) {
  struct node *list = NULL;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, s2td_any_int()};
    list = n;
  }
  unsigned position = 1;
  for (struct node *n = list; n; n = n->next, position++)
#ifdef TWIN
    if (position != 5 || n->open != 8675309)
#endif
      n->open = 0;
  while (list) {
    struct node *n = list;
    list = n->next;
    s2td_assert(!n->open); // BUG
    free(n);
  }
}
