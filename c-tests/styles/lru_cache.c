// memcached style: a hit moves an item to the head, and a full cache evicts its tail.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

typedef struct item { struct item *next, *prev; int key; } item;

static item *head, *tail;
static unsigned size;

static void item_link(item *it) {
  it->prev = NULL;
  it->next = head;
  if (it->next)
    it->next->prev = it;
  head = it;
  if (!tail)
    tail = it;
  size++;
}

static void item_unlink(item *it) {
  if (head == it)
    head = it->next;
  if (tail == it)
    tail = it->prev;
  if (it->next)
    it->next->prev = it->prev;
  if (it->prev)
    it->prev->next = it->next;
  size--;
}

static void touch(int key, unsigned capacity) {
  item *it = head;
  while (it && it->key != key)
    it = it->next;
  if (it) {
    item_unlink(it);
  } else {
    if (size >= capacity) {
      item *victim = tail;
      item_unlink(victim);
      free(victim);
    }
    it = malloc(sizeof *it);
    it->key = key;
  }
  item_link(it);
}

int main(void) {
  unsigned capacity = s2td_any_uint();
  s2td_assume(capacity > 0);
  while (s2td_any_bool())
    touch(s2td_any_int(), capacity);
  while (head) {
    item *it = head;
    item_unlink(it);
    free(it);
  }
}
