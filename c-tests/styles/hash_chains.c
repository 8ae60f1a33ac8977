// A hash table with four chained buckets: put, remove and clear.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

#define BUCKETS 4

struct entry { unsigned key; int value; struct entry *next; };
struct table { struct entry *buckets[BUCKETS]; };

static struct entry **find_slot(struct table *t, unsigned key) {
  struct entry **slot = &t->buckets[key % BUCKETS];
  while (*slot && (*slot)->key != key)
    slot = &(*slot)->next;
  return slot;
}

static void put(struct table *t, unsigned key, int value) {
  struct entry **slot = find_slot(t, key);
  if (!*slot) {
    *slot = calloc(1, sizeof **slot);
    (*slot)->key = key;
  }
  (*slot)->value = value;
}

static void erase(struct entry **slot) {
  struct entry *e = *slot;
  if (e) {
    *slot = e->next;
    free(e);
  }
}

int main(void) {
  struct table *t = calloc(1, sizeof *t);
  while (s2td_any_bool()) {
    if (s2td_any_bool())
      put(t, s2td_any_uint(), s2td_any_int());
    else
      erase(find_slot(t, s2td_any_uint()));
  }
  for (int i = 0; i < BUCKETS; i++)
    while (t->buckets[i])
      erase(&t->buckets[i]);
  free(t);
}
