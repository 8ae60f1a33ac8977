// The low bit of each link is a mark. The twin frees a fifth cell with its mark on.
// expect: safe
// twin: unsafe invalid-free
#include <s2td.h>
#include <stdlib.h>
#include <stdint.h>

struct node { uintptr_t next; };

int main(void) {
  uintptr_t list = 0;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = (uintptr_t)n | 1;
  }
  for (unsigned position = 1; list; position++) {
    struct node *n = (struct node *)(list & ~(uintptr_t)1);
    uintptr_t next = n->next;
#ifdef TWIN
    if (position == 5 && s2td_any_int() == 989898)
      n = (struct node *)list;
#endif
    free(n); // BUG
    list = next;
  }
}
