// APR style: pools have children and cleanups, and destroying one destroys all below it.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

struct cleanup { struct cleanup *next; void *data; void (*run)(void *); };
struct pool { struct pool *parent, *child, *sibling, **ref; struct cleanup *cleanups; };

static struct pool *pool_create(struct pool *parent) {
  struct pool *pool = calloc(1, sizeof *pool);
  if ((pool->parent = parent)) {
    if ((pool->sibling = parent->child))
      pool->sibling->ref = &pool->sibling;
    parent->child = pool;
    pool->ref = &parent->child;
  }
  return pool;
}

static void cleanup_register(struct pool *pool, void *data, void (*run)(void *)) {
  struct cleanup *c = malloc(sizeof *c);
  c->data = data;
  c->run = run;
  c->next = pool->cleanups;
  pool->cleanups = c;
}

static void pool_destroy(struct pool *pool) {
  while (pool->child)
    pool_destroy(pool->child);
  for (struct cleanup *c; (c = pool->cleanups);) {
    pool->cleanups = c->next;
    c->run(c->data);
    free(c);
  }
  if (pool->parent && (*pool->ref = pool->sibling))
    pool->sibling->ref = pool->ref;
  free(pool);
}

int main(void) {
  struct pool *server = pool_create(NULL);
  while (s2td_any_bool()) {
    struct pool *request = pool_create(server);
    while (s2td_any_bool())
      cleanup_register(request, malloc(16), free);
    if (s2td_any_bool())
      pool_destroy(request);
  }
  pool_destroy(server);
}
