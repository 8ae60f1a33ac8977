// Each bucket owns a list, all of which has to be freed.
// expect: safe
// twin: never safe
#include "support/far.h"

struct node { struct node *next; };

int main(void) {
  go_far();
  size_t count = any_count();
  struct node **buckets = calloc(count, sizeof *buckets);
  while (s2td_any_bool()) {
    struct node *n = malloc(sizeof *n), **bucket = &buckets[any_between(0, count - 1)];
    n->next = *bucket;
    *bucket = n;
  }
  for (size_t i = 0; i < count; i++)
    for (struct node *n = buckets[i], *next; n; n = next) {
      next = EITHER(n->next, NULL);
      free(n);
    }
  free(buckets);
}
