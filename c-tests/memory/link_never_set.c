// The link is not null, because nothing set it.
// expect: unsafe uninitialized-pointer
// native: SEGV
#include <stdlib.h>

struct node { struct node *next; int value; };

int main(void) {
  struct node *n = malloc(sizeof *n), copy = *n;
  if (copy.next)
    copy.next->value = 1; // BUG
  free(n);
}
