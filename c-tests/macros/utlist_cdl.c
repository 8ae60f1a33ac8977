// Any number of items go through utlist's circular macros.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>
#include <utlist.h>

struct item { int value; struct item *prev, *next; };

int main(void) {
  struct item *head = NULL, *it, *last, *tmp;
  while (s2td_any_bool()) {
    struct item *fresh = malloc(sizeof *fresh);
    fresh->value = s2td_any_int();
    CDL_SEARCH_SCALAR(head, it, value, fresh->value);
    if (!it && s2td_any_bool())
      CDL_PREPEND(head, fresh);
    else if (!it)
      CDL_APPEND(head, fresh);
    else if (s2td_any_bool())
      CDL_APPEND_ELEM(head, it, fresh);
    else
      CDL_PREPEND_ELEM(head, it, fresh);
  }
  CDL_FOREACH(head, it) // BUG
    if (it->value == 7) {
      CDL_DELETE(head, it);
      free(it);
#ifndef TWIN
      break;
#endif
    }
  CDL_FOREACH_SAFE(head, it, last, tmp) {
    CDL_DELETE(head, it);
    free(it);
  }
}
