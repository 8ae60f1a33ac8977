// Redis style: a list header with a length and a destructor, and an iterator.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

typedef struct listNode { struct listNode *prev, *next; void *value; } listNode;
typedef struct list { listNode *head, *tail; void (*free)(void *); unsigned long len; } list;
typedef struct listIter { listNode *next; int direction; } listIter;

static list *listAddNodeTail(list *l, void *value) {
  listNode *node = malloc(sizeof *node);
  node->value = value;
  if (l->len == 0) {
    l->head = l->tail = node;
    node->prev = node->next = NULL;
  } else {
    node->prev = l->tail;
    node->next = NULL;
    l->tail->next = node;
    l->tail = node;
  }
  l->len++;
  return l;
}

static void listDelNode(list *l, listNode *node) {
  if (node->prev)
    node->prev->next = node->next;
  else
    l->head = node->next;
  if (node->next)
    node->next->prev = node->prev;
  else
    l->tail = node->prev;
  if (l->free)
    l->free(node->value);
  free(node);
  l->len--;
}

static listNode *listNext(listIter *iter) {
  listNode *current = iter->next;
  if (current)
    iter->next = iter->direction == 0 ? current->next : current->prev;
  return current;
}

static void listRelease(list *l) {
  listNode *current = l->head;
  for (unsigned long len = l->len; len--;) {
    listNode *next = current->next;
    if (l->free)
      l->free(current->value);
    free(current);
    current = next;
  }
  free(l);
}

int main(void) {
  list *clients = calloc(1, sizeof *clients);
  clients->free = free;
  while (clients->len < 1000000 && s2td_any_bool()) {
    int *idle = malloc(sizeof *idle);
    *idle = s2td_any_int();
    listAddNodeTail(clients, idle);
  }
  listIter li = {clients->head, 0};
  for (listNode *ln; (ln = listNext(&li));)
    if (*(int *)ln->value > 3)
      listDelNode(clients, ln);
  listRelease(clients);
}
