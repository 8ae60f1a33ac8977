// A link of a zeroed cell is null only if no write at an open offset may have hit it.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next, *prev; };

int main(void) {
  struct node *list = NULL;
  for (unsigned round = 0; s2td_any_bool(); round++) {
    struct node *n = calloc(1, sizeof *n);
#ifdef TWIN
    if (round == 4000000007)
      ((char *)n)[s2td_any_uint() % sizeof *n] = 1;
#endif
    if (list)
      n->next = list;
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    s2td_assert(!n->prev);
    free(n);
  }
}
