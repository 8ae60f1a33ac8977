// curl style: a list of copied strings is duplicated, and every allocation may fail.
// expect: safe
#include <s2td.h>
#include <stdlib.h>
#include <string.h>

struct slist { char *data; struct slist *next; };

static void *try_malloc(size_t size) { return s2td_any_int() == 3 ? NULL : malloc(size); }

static void slist_free_all(struct slist *item) {
  if (!item)
    return;
  struct slist *next;
  do {
    next = item->next;
    free(item->data);
    free(item);
    item = next;
  } while (next);
}

static struct slist *slist_append(struct slist *list, const char *data) {
  size_t size = strlen(data) + 1;
  char *copy = try_malloc(size);
  if (!copy)
    return NULL;
  memcpy(copy, data, size);
  struct slist *item = try_malloc(sizeof *item);
  if (!item) {
    free(copy);
    return NULL;
  }
  item->next = NULL;
  item->data = copy;
  if (!list)
    return item;
  struct slist *last = list;
  while (last->next)
    last = last->next;
  last->next = item;
  return list;
}

static struct slist *slist_duplicate(struct slist *in) {
  struct slist *out = NULL;
  for (; in; in = in->next) {
    struct slist *longer = slist_append(out, in->data);
    if (!longer) {
      slist_free_all(out);
      return NULL;
    }
    out = longer;
  }
  return out;
}

int main(void) {
  struct slist *headers = NULL;
  while (s2td_any_bool()) {
    struct slist *longer = slist_append(headers, s2td_any_bool() ? "Accept: */*" : "Expect:");
    if (!longer)
      break;
    headers = longer;
  }
  struct slist *copy = slist_duplicate(headers);
  slist_free_all(headers);
  slist_free_all(copy);
}
