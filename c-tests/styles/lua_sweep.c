// Lua style: every object is on one list, and a sweep frees those that were not marked.
// expect: safe
// today: unknown
#include <s2td.h>
#include <stdlib.h>

#define WHITE 1
#define BLACK 4

typedef struct GCObject { struct GCObject *next; unsigned char tt, marked; } GCObject;
typedef struct { GCObject header; double value; } Box;
typedef struct { GCObject header; int *array; } Table;
typedef struct { GCObject *allgc; } State;

static GCObject *newobj(State *g, int tt, size_t size) {
  GCObject *o = malloc(size);
  o->marked = WHITE;
  o->tt = tt;
  o->next = g->allgc;
  g->allgc = o;
  return o;
}

static void freeobj(GCObject *o) {
  if (o->tt == 5)
    free(((Table *)o)->array);
  free(o);
}

static void sweeplist(GCObject **p) {
  while (*p) {
    GCObject *curr = *p;
    if (curr->marked & WHITE) {
      *p = curr->next;
      freeobj(curr);
    } else {
      curr->marked = WHITE;
      p = &curr->next;
    }
  }
}

int main(void) {
  State g = {NULL};
  while (s2td_any_bool()) {
    if (s2td_any_bool())
      ((Table *)newobj(&g, 5, sizeof(Table)))->array = calloc(4, sizeof(int));
    else
      ((Box *)newobj(&g, 3, sizeof(Box)))->value = 0;
  }
  for (GCObject *o = g.allgc; o; o = o->next)
    if (s2td_any_bool())
      o->marked = BLACK;
  sweeplist(&g.allgc);
  sweeplist(&g.allgc);
  s2td_assert(!g.allgc);
}
