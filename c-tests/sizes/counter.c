// A counter says how many cells to free. The twin counts a fifth cell twice.
// expect: safe
// twin: unsafe null-dereference
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
  struct node *list = NULL;
  int count = 0;
  while (count < 1000000 && s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = n;
    count++;
#ifdef TWIN
    count += count == 5 && s2td_any_int() == 1999777;
#endif
  }
  for (; count > 0; count--) {
    struct node *next = list->next; // BUG
    free(list);
    list = next;
  }
}
