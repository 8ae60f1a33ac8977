// Two cells that point at each other keep nothing alive.
// expect: unsafe memory-leak
// native: LeakSanitizer
#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
  struct node *ring = malloc(sizeof *ring);
  ring->next = malloc(sizeof *ring);
  ring->next->next = ring;
  ring = NULL; // BUG
}
