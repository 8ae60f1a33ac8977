// Every link is set before it is followed. The twin leaves the fifth as malloc gave it.
// expect: safe
// twin: unsafe uninitialized-pointer
// options: --check memory
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int key; };

int main(void) {
  struct node *list = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    struct node *n = malloc(sizeof *n);
    n->key = s2td_any_int();
#ifdef TWIN
    if (count != 5 || n->key != 141421)
#endif
      n->next = list;
    list = n;
  }
  for (struct node *n = list; n; n = n->next)
    n->key = 0; // BUG
}
