// Each cell holds an index of a table. The twin lets one more through from the fifth cell on.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int index; };

static char seen[1000];

int main(void) {
  struct node *list = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    int index = s2td_any_int();
#ifdef TWIN
    s2td_assume(index >= 0 && index < 1000 + (count >= 5));
#else
    s2td_assume(index >= 0 && index < 1000);
#endif
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, index};
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    seen[n->index] = 1; // BUG
    free(n);
  }
}
