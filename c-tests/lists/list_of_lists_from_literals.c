// Rows that are set by a compound literal own lists of cells.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

struct cell { struct cell *next; };
struct row { struct row *next; struct cell *cells; int tag; };

int main(void) {
  struct row *rows = NULL;
  while (s2td_any_bool()) {
    struct row *r = malloc(sizeof *r);
    *r = (struct row){rows, NULL, s2td_any_int()};
    rows = r;
    while (s2td_any_bool()) {
      struct cell *c = malloc(sizeof *c);
      c->next = r->cells;
      r->cells = c;
    }
  }
  while (rows) {
    struct row *r = rows;
    rows = r->next;
    while (r->cells) {
      struct cell *c = r->cells;
      r->cells = c->next;
      free(c);
    }
    free(r);
  }
}
