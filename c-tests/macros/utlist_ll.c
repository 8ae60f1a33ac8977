// Any number of items go through utlist's singly linked macros.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>
#include <utlist.h>

struct item { int value; struct item *next; };

int main(void) {
  struct item *head = NULL, *it, *tmp;
  while (s2td_any_bool()) {
    struct item *fresh = malloc(sizeof *fresh);
    fresh->value = s2td_any_int();
    LL_SEARCH_SCALAR(head, it, value, fresh->value);
    if (!it && s2td_any_bool())
      LL_PREPEND(head, fresh);
    else if (!it)
      LL_APPEND(head, fresh);
    else if (s2td_any_bool())
      LL_APPEND_ELEM(head, it, fresh);
    else
      LL_PREPEND_ELEM(head, it, fresh);
  }
  LL_FOREACH(head, it) // BUG
    if (it->value == 7) {
      LL_DELETE(head, it);
      free(it);
#ifndef TWIN
      break;
#endif
    }
  LL_FOREACH_SAFE(head, it, tmp) {
    LL_DELETE(head, it);
    free(it);
  }
}
