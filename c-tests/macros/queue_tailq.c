// Any number of items go through the TAILQ macros.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>
#include <sys/queue.h>

struct item { int value; TAILQ_ENTRY(item) link; };
TAILQ_HEAD(items, item);

int main(void) {
  struct items head;
  struct item *it;
  TAILQ_INIT(&head);
  while (s2td_any_bool()) {
    struct item *fresh = malloc(sizeof *fresh);
    fresh->value = s2td_any_int();
    TAILQ_FOREACH(it, &head, link)
      if (s2td_any_bool())
        break;
    if (!it && s2td_any_bool())
      TAILQ_INSERT_HEAD(&head, fresh, link);
    else if (!it)
      TAILQ_INSERT_TAIL(&head, fresh, link);
    else if (s2td_any_bool())
      TAILQ_INSERT_AFTER(&head, it, fresh, link);
    else
      TAILQ_INSERT_BEFORE(it, fresh, link);
  }
  TAILQ_FOREACH(it, &head, link) // BUG
    if (it->value == 7) {
      TAILQ_REMOVE(&head, it, link);
      free(it);
#ifndef TWIN
      break;
#endif
    }
  while ((it = TAILQ_FIRST(&head))) {
    TAILQ_REMOVE(&head, it, link);
    free(it);
  }
}
