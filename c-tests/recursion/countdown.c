// A list counts down from any number, and a loop consumes it in step with its builder.
// The twin has a wrong fifth value.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int value; };

static struct node *countdown(int from) {
  if (from == 0)
    return NULL;
  struct node *n = malloc(sizeof *n);
  n->value = from;
#ifdef TWIN
  if (from == 5 && s2td_any_int() == 9090901)
    n->value = 0;
#endif
  n->next = countdown(from - 1);
  return n;
}

int main(void) {
  int from = s2td_any_int();
  s2td_assume(from >= 0);
  struct node *list = countdown(from);
  while (list) {
    struct node *n = list;
    s2td_assert(n->value > 0); // BUG
    list = n->next;
    free(n);
  }
}
