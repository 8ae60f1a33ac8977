// A builder's error counts even if its result is never used.
// expect: safe
// twin: never safe
// options: --check assertions,memory
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static struct node *build(unsigned depth) {
  if (!s2td_any_bool())
    return NULL;
  struct node *n = malloc(sizeof *n);
#ifdef TWIN
  if (depth == 4000000007)
    free(n);
#endif
  n->next = build(depth + 1);
  return n;
}

int main(void) { return build(0) == NULL; }
