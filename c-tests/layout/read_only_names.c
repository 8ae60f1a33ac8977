// Cells share a constant name, which is only read. The twin writes the fifth's.
// expect: safe
// twin: unsafe write-to-constant
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; char *name; };

int main(void) {
  struct node *list = NULL;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, "unnamed"};
    list = n;
  }
  for (unsigned position = 1; list; position++) {
    struct node *n = list;
    s2td_assert(n->name[0] == 'u');
#ifdef TWIN
    if (position == 5 && s2td_any_int() == 707707)
      n->name[0] = 'U'; // BUG
#endif
    list = n->next;
    free(n);
  }
}
