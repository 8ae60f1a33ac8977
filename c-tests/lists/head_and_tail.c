// A queue with two ends. The twin keeps a stale tail once five cells have passed through.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };
struct queue { struct node *head, *tail; unsigned served; };

static void dequeue(struct queue *q) {
  struct node *n = q->head;
  q->head = n->next;
  q->served++;
#ifdef TWIN
  if (!q->head && q->served < 5)
#else
  if (!q->head)
#endif
    q->tail = NULL;
  free(n);
}

int main(void) {
  struct queue q = {NULL, NULL, 0};
  while (s2td_any_bool()) {
    struct node *n = calloc(1, sizeof *n);
    if (q.tail)
      q.tail->next = n; // BUG
    else
      q.head = n;
    q.tail = n;
    if (s2td_any_bool())
      dequeue(&q);
  }
  while (q.head)
    dequeue(&q);
}
