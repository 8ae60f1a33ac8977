// Cells are removed from the middle, and the rest is freed from the end.
// The twin leaves a back link stale after the fourth cell.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next, *prev; int key; };

int main(void) {
  struct node *first = calloc(1, sizeof *first), *last = first;
  while (s2td_any_bool()) {
    last->next = malloc(sizeof *last);
    *last->next = (struct node){NULL, last, s2td_any_int()};
    last = last->next;
  }
  unsigned position = 2;
  for (struct node *n = first->next, *next; n && (next = n->next); n = next, position++)
    if (n->key == 550123) {
      n->prev->next = next;
#ifdef TWIN
      if (position < 5)
#endif
        next->prev = n->prev;
      free(n);
#ifdef TWIN
      break;
#endif
    }
  while (last) {
    struct node *prev = last->prev; // BUG
    free(last);
    last = prev;
  }
}
