// Rows own lists of cells. The twin frees at most four cells of a marked row.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

struct cell { struct cell *next; };
struct row { struct row *next; struct cell *cells; int tag; };

int main(void) {
  struct row *rows = NULL;
  while (s2td_any_bool()) {
    struct row *r = malloc(sizeof *r);
    r->next = rows;
    r->cells = NULL;
    r->tag = s2td_any_int();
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
    for (unsigned freed = 0; r->cells; freed++) {
#ifdef TWIN
      if (freed == 4 && r->tag == 123321)
        break;
#endif
      struct cell *c = r->cells;
      r->cells = c->next;
      free(c);
    }
    free(r); // BUG
  }
}
