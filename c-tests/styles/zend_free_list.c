// PHP style: released objects wait on a free list, whose link overlays their data.
// expect: safe
// today: unknown
#include <s2td.h>
#include <stdlib.h>

typedef union slot {
  union slot *next_free;
  struct { long handle; union slot *below; } frame;
} slot;

typedef struct { slot *free_list; } pool;

static slot *pool_get(pool *p) {
  slot *s = p->free_list;
  if (!s)
    return malloc(sizeof *s);
  p->free_list = s->next_free;
  return s;
}

static void pool_put(pool *p, slot *s) {
  s->next_free = p->free_list;
  p->free_list = s;
}

static slot *pop(pool *p, slot *top) {
  slot *below = top->frame.below;
  pool_put(p, top);
  return below;
}

int main(void) {
  pool p = {NULL};
  slot *top = NULL;
  while (s2td_any_bool()) {
    if (s2td_any_bool()) {
      slot *s = pool_get(&p);
      s->frame.handle = s2td_any_long();
      s->frame.below = top;
      top = s;
    } else if (top) {
      top = pop(&p, top);
    }
  }
  while (top)
    top = pop(&p, top);
  while (p.free_list)
    free(pool_get(&p));
}
