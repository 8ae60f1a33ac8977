// Neighbours differ in colour. The twin repeats a colour at the fifth cell.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int red; };

int main(void) {
  struct node *list = calloc(1, sizeof *list);
  for (unsigned count = 2; s2td_any_bool(); count++) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, !list->red};
#ifdef TWIN
    if (count == 5 && s2td_any_int() == 1122334)
      n->red = list->red;
#endif
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    s2td_assert(!list || list->red != n->red); // BUG
    free(n);
  }
}
