// Cells that are set by a compound literal may have a payload.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; bool full; int *payload; };

int main(void) {
  struct node *list = NULL;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, false, NULL};
    if (s2td_any_bool()) {
      n->full = true;
      n->payload = malloc(sizeof(int));
    }
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    if (n->full) {
      *n->payload = 0;
      free(n->payload);
    }
    free(n);
  }
}
