// A caller's pointer into the callee's part survives only if its cell does.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static void renew(struct node *n, unsigned depth) {
  if (!n->next)
    return;
  renew(n->next, depth + 1);
#ifdef TWIN
  if (depth == 4000000007) {
    struct node *old = n->next;
    n->next = old->next;
    free(old);
  }
#endif
}

int main(void) {
  struct node *last = calloc(1, sizeof *last), *list = last;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = n;
  }
  renew(list, 0);
  s2td_assert(!last->next);
  while (list) {
    struct node *n = list;
    list = n->next;
    free(n);
  }
}
