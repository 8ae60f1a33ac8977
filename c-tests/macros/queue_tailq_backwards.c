// Two TAILQs are joined, walked backwards, and emptied from the end.
// expect: safe
#include <s2td.h>
#include <stdlib.h>
#include <sys/queue.h>

struct item { int value; TAILQ_ENTRY(item) link; };
TAILQ_HEAD(items, item);

int main(void) {
  struct items head = TAILQ_HEAD_INITIALIZER(head), other = TAILQ_HEAD_INITIALIZER(other);
  struct item *it;
  while (s2td_any_bool()) {
    it = malloc(sizeof *it);
    struct items *target = s2td_any_bool() ? &head : &other;
    TAILQ_INSERT_TAIL(target, it, link);
  }
  TAILQ_CONCAT(&head, &other, link);
  TAILQ_FOREACH_REVERSE(it, &head, items, link)
    it->value = 0;
  while ((it = TAILQ_LAST(&head, items))) {
    TAILQ_REMOVE(&head, it, link);
    free(it);
  }
}
