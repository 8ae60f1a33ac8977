// The cursor is advanced after its cell is freed.
// expect: unsafe use-after-free
// native: heap-use-after-free
#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
  struct node *list = calloc(1, sizeof *list);
  for (struct node *n = list; n; n = n->next) // BUG
    free(n);
}
