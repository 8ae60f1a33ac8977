// Each cell points to the list that it is on. The twin moves a fifth cell and keeps its owner.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdlib.h>

struct list { struct node *first; };
struct node { struct node *next; struct list *owner; };

int main(void) {
  struct list idle = {NULL}, busy = {NULL};
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){idle.first, &idle};
    idle.first = n;
  }
  for (unsigned moved = 0; idle.first; moved++) {
    struct node *n = idle.first;
    n->owner->first = n->next;
    n->next = busy.first;
    busy.first = n;
#ifdef TWIN
    if (moved != 4 || s2td_any_int() != 31415926)
#endif
      n->owner = &busy;
  }
  while (busy.first) {
    struct node *n = busy.first;
    s2td_assert(n->owner == &busy); // BUG
    n->owner->first = n->next;
    free(n);
  }
}
