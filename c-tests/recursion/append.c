// Lists are joined by recursion. The twin joins them at the fifth cell and loses the rest.
// expect: safe
// twin: unsafe memory-leak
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

static struct node *append(struct node *a, struct node *b, unsigned depth) {
#ifdef TWIN
  if (depth == 5 && s2td_any_int() == 5550199)
    return b;
#endif
  if (!a)
    return b;
  a->next = append(a->next, b, depth + 1); // BUG
  return a;
}

int main(void) {
  struct node *list = append(build(), build(), 1);
  list = append(list, build(), 1);
  while (list) {
    struct node *next = list->next;
    free(list);
    list = next;
  }
}
