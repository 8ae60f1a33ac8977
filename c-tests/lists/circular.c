// A ring grows as it turns. The twin stops freeing after four cells and the head.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
  struct node *ring = malloc(sizeof *ring);
  ring->next = ring;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    n->next = ring->next;
    ring->next = n;
    if (s2td_any_bool())
      ring = ring->next;
  }
  for (unsigned freed = 0; ring->next != ring; freed++) {
#ifdef TWIN
    if (freed == 4 && s2td_any_int() == 77001)
      break;
#endif
    struct node *n = ring->next;
    ring->next = n->next;
    free(n);
  }
  free(ring); // BUG
}
