// Each cell owns a buffer. In the twin the fifth shares its neighbour's, which no fold may hide.
// expect: safe
// twin: unsafe double-free
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; char *buffer; };

int main(void) {
  struct node *list = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
#ifdef TWIN
    if (count == 5 && s2td_any_int() == 271828)
      n->buffer = list->buffer;
    else
#endif
      n->buffer = malloc(16);
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    free(n->buffer); // BUG
    free(n);
  }
}
