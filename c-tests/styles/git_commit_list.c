// Git style: a work list in order of date, whose commits each own a list of paths.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

struct path { struct path *next; int mode; };
struct commit { unsigned long date; struct path *paths; };
struct commit_list { struct commit *item; struct commit_list *next; };

static struct commit_list *commit_list_insert(struct commit *item, struct commit_list **list_p) {
  struct commit_list *new_list = malloc(sizeof *new_list);
  new_list->item = item;
  new_list->next = *list_p;
  *list_p = new_list;
  return new_list;
}

static void commit_list_insert_by_date(struct commit *item, struct commit_list **list) {
  struct commit_list **pp = list, *p;
  while ((p = *pp) && p->item->date >= item->date)
    pp = &p->next;
  commit_list_insert(item, pp);
}

static struct commit *pop_commit(struct commit_list **stack) {
  struct commit_list *top = *stack;
  struct commit *item = top ? top->item : NULL;
  if (top) {
    *stack = top->next;
    free(top);
  }
  return item;
}

static struct commit *parse_commit(void) {
  struct commit *c = calloc(1, sizeof *c);
  c->date = s2td_any_ulong();
  for (struct path **tail = &c->paths; s2td_any_bool(); tail = &(*tail)->next) {
    *tail = calloc(1, sizeof **tail);
    (*tail)->mode = 0644;
  }
  return c;
}

int main(void) {
  struct commit_list *queue = NULL;
  commit_list_insert(parse_commit(), &queue);
  for (struct commit *c; (c = pop_commit(&queue));) {
    while (s2td_any_int() == 1)
      commit_list_insert_by_date(parse_commit(), &queue);
    for (struct path *p = c->paths, *next; p; p = next) {
      next = p->next;
      free(p);
    }
    free(c);
  }
}
