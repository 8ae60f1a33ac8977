// Any number of items go through the LIST macros.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>
#include <sys/queue.h>

struct item { int value; LIST_ENTRY(item) link; };
LIST_HEAD(items, item);

int main(void) {
  struct items head;
  struct item *it;
  LIST_INIT(&head);
  while (s2td_any_bool()) {
    struct item *fresh = malloc(sizeof *fresh);
    fresh->value = s2td_any_int();
    LIST_FOREACH(it, &head, link)
      if (s2td_any_bool())
        break;
    if (!it)
      LIST_INSERT_HEAD(&head, fresh, link);
    else if (s2td_any_bool())
      LIST_INSERT_AFTER(it, fresh, link);
    else
      LIST_INSERT_BEFORE(it, fresh, link);
  }
  LIST_FOREACH(it, &head, link) // BUG
    if (it->value == 7) {
      LIST_REMOVE(it, link);
      free(it);
#ifndef TWIN
      break;
#endif
    }
  while (!LIST_EMPTY(&head)) {
    it = LIST_FIRST(&head);
    LIST_REMOVE(it, link);
    free(it);
  }
}
