// Linux style: an hlist, whose back pointer is the address of the previous link.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

#define hlist_entry(ptr) ((struct inode *)((char *)(ptr) - offsetof(struct inode, hash)))

struct hlist_node { struct hlist_node *next, **pprev; };
struct hlist_head { struct hlist_node *first; };
struct inode { unsigned long ino; struct hlist_node hash; int dirty; };

static void hlist_add_head(struct hlist_node *n, struct hlist_head *h) {
  struct hlist_node *first = h->first;
  n->next = first;
  if (first)
    first->pprev = &n->next;
  h->first = n;
  n->pprev = &h->first;
}

static void hlist_del(struct hlist_node *n) {
  struct hlist_node *next = n->next, **pprev = n->pprev;
  *pprev = next;
  if (next)
    next->pprev = pprev;
}

static void prune(struct hlist_head *head, bool force) {
  for (struct hlist_node *pos = head->first, *n; pos; pos = n) {
    n = pos->next;
    struct inode *inode = hlist_entry(pos);
    if (inode->dirty && !force)
      continue;
    hlist_del(pos);
    free(inode);
  }
}

int main(void) {
  struct hlist_head bucket = {NULL};
  while (s2td_any_bool()) {
    struct inode *inode = malloc(sizeof *inode);
    inode->ino = s2td_any_ulong();
    inode->dirty = s2td_any_bool();
    hlist_add_head(&inode->hash, &bucket);
  }
  prune(&bucket, false);
  prune(&bucket, true);
  s2td_assert(!bucket.first);
}
