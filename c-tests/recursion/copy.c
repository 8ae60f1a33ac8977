// A list is copied by recursion. The twin's copy shares the cells from the fifth on.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; int key; };

static struct node *copy(struct node *list, unsigned depth) {
  if (!list)
    return NULL;
#ifdef TWIN
  if (depth == 5 && list->key == 4004004)
    return list;
#endif
  struct node *n = malloc(sizeof *n);
  n->key = list->key;
  n->next = copy(list->next, depth + 1);
  return n;
}

static void destroy(struct node *list) {
  if (list)
    destroy(list->next); // BUG
  free(list);
}

int main(void) {
  struct node *list = NULL;
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n);
    *n = (struct node){list, s2td_any_int()};
    list = n;
  }
  struct node *second = copy(list, 1);
  destroy(list);
  destroy(second);
}
