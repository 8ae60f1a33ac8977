// GLib style: a list of opaque data, with callbacks to compare, visit and destroy.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

typedef struct SList { void *data; struct SList *next; } SList;

static SList *slist_prepend(SList *list, void *data) {
  SList *new_list = malloc(sizeof *new_list);
  new_list->data = data;
  new_list->next = list;
  return new_list;
}

static SList *slist_reverse(SList *list) {
  SList *prev = NULL;
  while (list) {
    SList *next = list->next;
    list->next = prev;
    prev = list;
    list = next;
  }
  return prev;
}

static SList *slist_find_custom(SList *list, const void *data,
                                int (*func)(const void *, const void *)) {
  for (; list; list = list->next)
    if (!func(list->data, data))
      return list;
  return NULL;
}

static SList *slist_delete_link(SList *list, SList *link) {
  for (SList **previous = &list; *previous; previous = &(*previous)->next)
    if (*previous == link) {
      *previous = link->next;
      break;
    }
  free(link);
  return list;
}

static void slist_free_full(SList *list, void (*destroy)(void *)) {
  for (SList *l = list; l; l = l->next)
    destroy(l->data);
  while (list) {
    SList *next = list->next;
    free(list);
    list = next;
  }
}

static int differ(const void *a, const void *b) { return *(const int *)a != *(const int *)b; }

int main(void) {
  SList *ids = NULL;
  while (s2td_any_bool()) {
    int *id = malloc(sizeof *id);
    *id = s2td_any_int();
    ids = slist_prepend(ids, id);
  }
  ids = slist_reverse(ids);
  int wanted = s2td_any_int();
  SList *link = slist_find_custom(ids, &wanted, differ);
  if (link) {
    free(link->data);
    ids = slist_delete_link(ids, link);
  }
  slist_free_full(ids, free);
}
