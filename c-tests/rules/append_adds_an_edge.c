// Two sorted lists make a sorted one only if their ends are in order.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; unsigned key; };

int main(void) {
  struct node *list = calloc(1, sizeof *list);
  for (unsigned round = 0; s2td_any_bool(); round++) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, s2td_any_uint()};
#ifdef TWIN
    if (round != 4000000007)
#endif
      s2td_assume(n->key >= list->key);
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    s2td_assert(!list || n->key >= list->key);
    free(n);
  }
}
