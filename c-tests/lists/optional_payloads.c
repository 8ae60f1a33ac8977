// A flag says whether a cell has a payload. The twin sets the fifth flag with none.
// expect: safe
// twin: unsafe null-dereference
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; bool full; int *payload; };

int main(void) {
  struct node *list = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    n->full = false;
    n->payload = NULL;
    if (s2td_any_bool()) {
      n->full = true;
      n->payload = malloc(sizeof(int));
    }
#ifdef TWIN
    n->full |= count == 5 && s2td_any_int() == 600613;
#endif
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    if (n->full) {
      *n->payload = 0; // BUG
      free(n->payload);
    }
    free(n);
  }
}
