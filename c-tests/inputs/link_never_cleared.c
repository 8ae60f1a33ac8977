// Nothing is read through the link; it is only expected to be null.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>
#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
  struct node *n = malloc(sizeof *n);
  assert(!n->next); // BUG
  free(n);
}
