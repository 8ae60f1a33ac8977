// A list's header is passed and returned by value. The twin drops the fifth result.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };
struct stack { struct node *top; unsigned long pushes, limit; };

static struct stack push(struct stack s) {
  struct node *n = malloc(sizeof *n);
  n->next = s.top;
  s.top = n;
  s.pushes++;
  return s;
}

int main(void) {
  struct stack s = {NULL, 0, s2td_any_ulong()};
  while (s2td_any_bool()) {
    struct stack longer = push(s);
#ifdef TWIN
    if (longer.pushes == 5 && s.limit == 1212121)
      longer.top = s.top; // BUG
#endif
    s = longer;
  }
  while (s.top) {
    struct node *n = s.top;
    s.top = n->next;
    free(n);
  }
}
