// A long list is lost in one step.
// expect: unsafe memory-leak
#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
  struct node *list = NULL;
  for (int i = 0; i < 100000; i++) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = n;
  }
  list = NULL; // BUG
}
