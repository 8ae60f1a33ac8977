// A tag says whether a cell's union owns a block. The twin mislabels the fifth.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

struct value { struct value *next; int boxed; union { long number; long *box; }; };

int main(void) {
  struct value *list = NULL;
  for (unsigned count = 1; s2td_any_bool(); count++) {
    struct value *v = malloc(sizeof *v);
    v->next = list;
    if (s2td_any_bool()) {
      v->boxed = 1;
      v->box = malloc(sizeof(long));
    } else {
      v->boxed = 0;
      v->number = s2td_any_long();
    }
#ifdef TWIN
    if (count == 5 && s2td_any_int() == 343434)
      v->boxed = 0;
#endif
    list = v;
  }
  while (list) {
    struct value *v = list;
    list = v->next;
    if (v->boxed)
      free(v->box);
    free(v); // BUG
  }
}
