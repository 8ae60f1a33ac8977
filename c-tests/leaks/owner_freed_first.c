// Freeing the owner loses what it points to.
// expect: unsafe memory-leak
// native: LeakSanitizer
#include <stdlib.h>

struct owner { char *name; };

int main(void) {
  struct owner *o = malloc(sizeof *o);
  o->name = malloc(8);
  free(o); // BUG
}
