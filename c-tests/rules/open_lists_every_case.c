// One cell far inside a list differs from the rest.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int *data; };

int main(void) {
  struct node *list = NULL;
  for (unsigned round = 0; s2td_any_bool(); round++) {
    struct node *n = calloc(1, sizeof *n);
    n->next = list;
    list = n;
#ifdef TWIN
    if (round != 4000000007)
#endif
      n->data = malloc(sizeof(int));
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    *n->data = 0;
    free(n->data);
    free(n);
  }
}
