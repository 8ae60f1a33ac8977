// A second list runs through some cells of the first, and is walked before any is freed.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next, *chosen; };

int main(void) {
  struct node *all = NULL, *chosen = NULL;
  unsigned round = 0;
  for (; s2td_any_bool(); round++) {
    struct node *n = calloc(1, sizeof *n);
    n->next = all;
    all = n;
    if (s2td_any_bool()) {
      n->chosen = chosen;
      chosen = n;
    }
  }
#ifdef TWIN
  if (round == 4000000007) {
    struct node *second = all->next;
    all->next = second->next;
    free(second);
  }
#endif
  while (chosen)
    chosen = chosen->chosen;
  while (all) {
    struct node *n = all;
    all = n->next;
    free(n);
  }
}
