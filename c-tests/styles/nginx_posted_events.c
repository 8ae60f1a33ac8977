// nginx style: events move from one sentinel queue to another, and are then handled.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

typedef struct queue_s { struct queue_s *prev, *next; } queue_t;
typedef struct event_s {
  void (*handler)(struct event_s *);
  unsigned posted : 1, ready : 1;
  queue_t queue;
} event_t;

#define queue_init(q) (q)->prev = (q), (q)->next = (q)
#define queue_empty(h) ((h) == (h)->prev)
#define queue_insert_tail(h, x)                                                                    \
  (x)->prev = (h)->prev, (x)->prev->next = (x), (x)->next = (h), (h)->prev = (x)
#define queue_remove(x) (x)->next->prev = (x)->prev, (x)->prev->next = (x)->next
#define queue_add(h, n)                                                                            \
  (h)->prev->next = (n)->next, (n)->next->prev = (h)->prev, (h)->prev = (n)->prev,                 \
  (h)->prev->next = (h)
#define queue_data(q, type, link) (type *)((unsigned char *)(q) - offsetof(type, link))

static queue_t posted, posted_next;

static void close_handler(event_t *ev) { free(ev); }

static void process_posted(queue_t *events) {
  while (!queue_empty(events)) {
    queue_t *q = events->next;
    event_t *ev = queue_data(q, event_t, queue);
    ev->posted = 0;
    queue_remove(&ev->queue);
    ev->handler(ev);
  }
}

int main(void) {
  queue_init(&posted);
  queue_init(&posted_next);
  while (s2td_any_bool()) {
    event_t *ev = calloc(1, sizeof *ev);
    ev->handler = close_handler;
    ev->posted = 1;
    queue_t *target = s2td_any_bool() ? &posted : &posted_next;
    queue_insert_tail(target, &ev->queue);
  }
  if (!queue_empty(&posted_next)) {
    queue_add(&posted, &posted_next);
    queue_init(&posted_next);
  }
  process_posted(&posted);
}
