// Cells come and go in pairs. The twin adds a single one after two pairs.
// expect: safe
// twin: unsafe null-dereference
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static struct node *push(struct node *next) {
  struct node *n = malloc(sizeof *n);
  n->next = next;
  return n;
}

int main(void) {
  struct node *list = NULL;
  for (unsigned pairs = 0; s2td_any_bool(); pairs++) {
    list = push(list);
#ifdef TWIN
    if (pairs != 2 || s2td_any_int() != 1357911)
#endif
      list = push(list);
  }
  while (list) {
    struct node *second = list->next, *rest = second->next; // BUG
    free(list);
    free(second);
    list = rest;
  }
}
