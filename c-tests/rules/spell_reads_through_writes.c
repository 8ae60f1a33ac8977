// A link of a zeroed cell is null only if no write at an open offset may have hit it.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int key; };

int main(void) {
  struct node *list = calloc(1, sizeof *list), *last = list;
  for (unsigned round = 0; s2td_any_bool(); round++) {
    last->next = calloc(1, sizeof *last);
    last = last->next;
    last->key = s2td_any_int();
#ifdef TWIN
    if (round == 4000000007)
      ((char *)last)[s2td_any_uint() % sizeof *last] = 1;
#endif
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    free(n);
  }
}
