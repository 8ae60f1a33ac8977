/* The search trees and the queues of <search.h>. A tree is not balanced, which only `twalk` could tell. */
#include "model.h"

typedef int (*comparison)(const void *, const void *);

struct branch {
  const void *key;
  struct branch *less, *more;
};

static struct branch **place_of(const void *key, void *const *root, comparison compare) {
  struct branch **place = (struct branch **)root;
  for (int order; *place && (order = compare(key, (*place)->key));)
    place = order < 0 ? &(*place)->less : &(*place)->more;
  return place;
}

void *tfind(const void *key, void *const *root, comparison compare) {
  return root ? *place_of(key, root, compare) : NULL;
}

void *tsearch(const void *key, void **root, comparison compare) {
  if (!root)
    return NULL;
  struct branch **place = place_of(key, root, compare);
  if (!*place && (*place = malloc(sizeof **place)))
    **place = (struct branch){key, NULL, NULL};
  return *place;
}

/* The result is the parent of the node, which programs only compare with null. */
void *tdelete(const void *key, void **root, comparison compare) {
  struct branch **place = root ? place_of(key, root, compare) : NULL, *found = place ? *place : NULL;
  if (!found)
    return NULL;
  /* As in glibc, a node with two children takes the key of the next, which is freed in its place. */
  if (found->less && found->more) {
    for (place = &found->more; (*place)->less;)
      place = &(*place)->less;
    found->key = (*place)->key;
    found = *place;
  }
  *place = found->less ? found->less : found->more;
  free(found);
  return *root ? *root : root;
}

void tdestroy(void *root, void (*release)(void *)) {
  struct branch *branch = root;
  if (!branch)
    return;
  tdestroy(branch->less, release);
  tdestroy(branch->more, release);
  release((void *)branch->key);
  free(branch);
}

struct queued {
  struct queued *next, *previous;
};

void insque(void *element, void *after) {
  struct queued *self = element, *previous = after, *next = previous ? previous->next : NULL;
  if (previous)
    previous->next = self;
  if (next)
    next->previous = self;
  *self = (struct queued){next, previous};
}

void remque(void *element) {
  struct queued *self = element;
  if (self->next)
    self->next->previous = self->previous;
  if (self->previous)
    self->previous->next = self->next;
}
