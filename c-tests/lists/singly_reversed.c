// A list is built, reversed and freed. The twin loses a marked fifth cell.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int key; };

int main(void) {
  struct node *list = NULL, *reversed = NULL;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, s2td_any_int()};
    list = n;
  }
  for (unsigned position = 1; list; position++) {
    struct node *next = list->next;
#ifdef TWIN
    if (position == 5 && list->key == 918273) {
      list = next; // BUG
      continue;
    }
#endif
    list->next = reversed;
    reversed = list;
    list = next;
  }
  while (reversed) {
    struct node *next = reversed->next;
    free(reversed);
    reversed = next;
  }
}
