// A segment that is opened from its last cell may have no other.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next, *prev; };

int main(void) {
  struct node *first = calloc(1, sizeof *first), *last = first;
  for (unsigned round = 0; s2td_any_bool(); round++) {
    bool shrink = last != first;
#ifdef TWIN
    shrink |= round == 4000000006;
#endif
    if (shrink && s2td_any_bool()) {
      last = last->prev;
      free(last->next);
      last->next = NULL;
    } else {
      last->next = malloc(sizeof *last);
      *last->next = (struct node){NULL, last};
      last = last->next;
    }
  }
  for (; first; first = last) {
    last = first->next;
    free(first);
  }
}
