// The first and the last cell of the caller's list may be one cell, in the callee too.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static unsigned compare(struct node *first, struct node *last, unsigned depth) {
  s2td_assert(first && last);
#ifdef TWIN
  if (depth == 4000000007)
    s2td_assert(first != last);
#endif
  return s2td_any_bool() ? compare(first, last, depth + 1) + 1 : 0;
}

int main(void) {
  struct node *last = calloc(1, sizeof *last), *first = last;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    n->next = first;
    first = n;
  }
  compare(first, last, 0);
  while (first) {
    struct node *n = first;
    first = n->next;
    free(n);
  }
}
