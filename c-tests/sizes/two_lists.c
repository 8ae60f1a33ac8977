// One list is as long as another. The twin skips the fifth value.
// expect: safe
// twin: unsafe null-dereference
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

static struct node *push(struct node *next) {
  struct node *n = malloc(sizeof *n);
  n->next = next;
  return n;
}

int main(void) {
  struct node *keys = NULL, *values = NULL;
  while (s2td_any_bool())
    keys = push(keys);
  unsigned position = 1;
  for (struct node *key = keys; key; key = key->next, position++)
#ifdef TWIN
    if (position != 5 || s2td_any_int() != 24681357)
#endif
      values = push(values);
  while (keys) {
    struct node *key = keys, *value = values;
    keys = key->next;
    values = value->next; // BUG
    free(key);
    free(value);
  }
}
