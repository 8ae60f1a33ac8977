// Linux style: devices are registered on a list_head, looked up, and unregistered.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

#define container_of(ptr, type, member) ((type *)((char *)(ptr) - offsetof(type, member)))

struct list_head { struct list_head *next, *prev; };
struct device { int id; unsigned flags; struct list_head node; void *priv; };

static struct list_head devices = {&devices, &devices};

static void list_add_tail(struct list_head *new, struct list_head *head) {
  struct list_head *prev = head->prev;
  head->prev = new;
  new->next = head;
  new->prev = prev;
  prev->next = new;
}

static void list_del(struct list_head *entry) {
  entry->next->prev = entry->prev;
  entry->prev->next = entry->next;
  entry->next = (void *)0x100;
  entry->prev = (void *)0x122;
}

static struct device *device_find(int id) {
  for (struct list_head *pos = devices.next; pos != &devices; pos = pos->next) {
    struct device *dev = container_of(pos, struct device, node);
    if (dev->id == id)
      return dev;
  }
  return NULL;
}

static int device_register(int id) {
  if (device_find(id))
    return -17;
  struct device *dev = calloc(1, sizeof *dev);
  if (!dev)
    return -12;
  dev->id = id;
  dev->priv = malloc(32);
  list_add_tail(&dev->node, &devices);
  return 0;
}

static void device_unregister(struct device *dev) {
  list_del(&dev->node);
  free(dev->priv);
  free(dev);
}

int main(void) {
  while (s2td_any_bool()) {
    int id = s2td_any_int();
    if (s2td_any_bool()) {
      device_register(id);
    } else {
      struct device *dev = device_find(id);
      if (dev)
        device_unregister(dev);
    }
  }
  for (struct list_head *pos = devices.next, *n = pos->next; pos != &devices; pos = n, n = pos->next)
    device_unregister(container_of(pos, struct device, node));
}
