// A builder that writes a global does not commute with a read of it.
// expect: safe
// twin: never safe
// options: --check assertions,memory
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static int failed;

static struct node *build(unsigned depth) {
  if (!s2td_any_bool())
    return NULL;
#ifdef TWIN
  if (depth == 4000000007)
    failed = 1;
#endif
  struct node *n = malloc(sizeof *n);
  n->next = build(depth + 1);
  return n;
}

int main(void) {
  struct node *list = build(0);
  s2td_assert(!failed);
  while (list)
    list = list->next;
}
