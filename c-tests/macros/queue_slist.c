// Any number of items go through the SLIST macros.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>
#include <sys/queue.h>

struct item { int value; SLIST_ENTRY(item) link; };
SLIST_HEAD(items, item);

int main(void) {
  struct items head = SLIST_HEAD_INITIALIZER(head);
  struct item *it;
  while (s2td_any_bool()) {
    struct item *fresh = malloc(sizeof *fresh);
    fresh->value = s2td_any_int();
    SLIST_FOREACH(it, &head, link)
      if (s2td_any_bool())
        break;
    if (it)
      SLIST_INSERT_AFTER(it, fresh, link);
    else
      SLIST_INSERT_HEAD(&head, fresh, link);
  }
  SLIST_FOREACH(it, &head, link) // BUG
    if (it->value == 7) {
      SLIST_REMOVE(&head, it, item, link);
      free(it);
#ifndef TWIN
      break;
#endif
    }
  while (!SLIST_EMPTY(&head)) {
    it = SLIST_FIRST(&head);
    SLIST_REMOVE_HEAD(&head, link);
    free(it);
  }
}
