// Two lists are joined. The twin ties a long one into a lasso, which is no segment.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static struct node *build(void) {
  struct node *list = NULL;
  do {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = n;
  } while (s2td_any_bool());
  return list;
}

int main(void) {
  struct node *list = build(), *last = list;
  unsigned length = 1;
  for (; last->next; last = last->next)
    length++;
#ifdef TWIN
  if (length >= 5 && s2td_any_int() == 445566)
    last->next = list->next;
  else
#endif
    last->next = build();
  while (list) {
    struct node *next = list->next; // BUG
    free(list);
    list = next;
  }
}
