// A block that a builder loses counts, though its result reaches all the rest.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static struct node *build(unsigned depth) {
  if (!s2td_any_bool())
    return NULL;
  struct node *n = malloc(sizeof *n);
#ifdef TWIN
  if (depth == 4000000007)
    n = malloc(sizeof *n);
#endif
  n->next = build(depth + 1);
  return n;
}

struct node *kept;

int main(void) { kept = build(0); }
