// A filter walks the link fields. The twin steps into a fifth cell that it has freed.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct node { int key; struct node *next; };

int main(void) {
  struct node *list = NULL, **link = &list;
  while (s2td_any_bool()) {
    *link = calloc(1, sizeof **link);
    (*link)->key = s2td_any_int();
    link = &(*link)->next;
  }
  link = &list;
  for (unsigned position = 1; *link; position++) { // BUG
    struct node *n = *link;
    if (n->key != 808080) {
      link = &n->next;
      continue;
    }
    *link = n->next;
#ifdef TWIN
    if (position == 5)
      link = &n->next;
#endif
    free(n);
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    free(n);
  }
}
