// What a folded builder made is lost if its consumer stops early.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static struct node *build(void) {
  if (!s2td_any_bool())
    return NULL;
  struct node *n = malloc(sizeof *n);
  n->next = build();
  return n;
}

int main(void) {
  struct node *list = build();
  for (unsigned round = 0; list; round++) {
    struct node *n = list;
    list = n->next;
    free(n);
#ifdef TWIN
    if (round == 4000000007)
      break;
#endif
  }
}
