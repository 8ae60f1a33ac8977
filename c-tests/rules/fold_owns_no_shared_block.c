// A block that two cells point to belongs to neither's case.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; void *data; };

int main(void) {
  struct node *list = NULL;
  for (unsigned round = 0; s2td_any_bool(); round++) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
#ifdef TWIN
    if (round == 4000000007)
      n->data = list->data;
    else
#endif
      n->data = malloc(1);
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    free(n->data);
    free(n);
  }
}
