// Links lie inside the items. The twin frees the fifth item by the address of its link.
// expect: safe
// twin: unsafe invalid-free
#include <s2td.h>
#include <stdlib.h>

struct link { struct link *next, *prev; };
struct item { long key; struct link link; };

int main(void) {
  struct link head = {&head, &head};
  while (s2td_any_bool()) {
    struct item *item = malloc(sizeof *item);
    *item = (struct item){s2td_any_long(), {head.next, &head}};
    head.next->prev = &item->link;
    head.next = &item->link;
  }
  for (unsigned position = 1; head.prev != &head; position++) {
    struct link *link = head.prev;
    struct item *item = (struct item *)((char *)link - offsetof(struct item, link));
    head.prev = link->prev;
    link->prev->next = &head;
#ifdef TWIN
    if (position == 5 && item->key == -40404)
      item = (struct item *)link;
#endif
    free(item); // BUG
  }
}
