// Any number of items go through utlist's doubly linked macros.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>
#include <utlist.h>

struct item { int value; struct item *prev, *next; };

int main(void) {
  struct item *head = NULL, *it, *tmp;
  while (s2td_any_bool()) {
    struct item *fresh = malloc(sizeof *fresh);
    fresh->value = s2td_any_int();
    DL_SEARCH_SCALAR(head, it, value, fresh->value);
    if (!it && s2td_any_bool())
      DL_PREPEND(head, fresh);
    else if (!it)
      DL_APPEND(head, fresh);
    else if (s2td_any_bool())
      DL_APPEND_ELEM(head, it, fresh);
    else
      DL_PREPEND_ELEM(head, it, fresh);
  }
  DL_FOREACH(head, it) // BUG
    if (it->value == 7) {
      DL_DELETE(head, it);
      free(it);
#ifndef TWIN
      break;
#endif
    }
  DL_FOREACH_SAFE(head, it, tmp) {
    DL_DELETE(head, it);
    free(it);
  }
}
