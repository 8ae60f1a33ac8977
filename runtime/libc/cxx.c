/* The parts of libstdc++ that its headers leave to the shared library, by their mangled names.
 * `new` and `delete` are built into the front end. */
#include "system.h"

char __dso_handle;
char __libc_single_threaded = 1;
const char _ZSt7nothrow;

/* The first byte of a guard says whether a static local variable has been initialised. */
int __cxa_guard_acquire(char *guard) { return !*guard; }
void __cxa_guard_release(char *guard) { *guard = 1; }

/* std::__detail::_List_node_base */
struct link {
  struct link *next, *previous;
};

void _ZNSt8__detail15_List_node_base7_M_hookEPS0_(struct link *self, struct link *before) {
  self->next = before;
  self->previous = before->previous;
  before->previous->next = self;
  before->previous = self;
}

void _ZNSt8__detail15_List_node_base9_M_unhookEv(struct link *self) {
  self->previous->next = self->next;
  self->next->previous = self->previous;
}

/* Moves the nodes from `first` up to `last` before this one. */
void _ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_(struct link *self, struct link *first, struct link *last) {
  if (self == last)
    return;
  struct link *before = self->previous;
  last->previous->next = self;
  first->previous->next = last;
  before->next = first;
  self->previous = last->previous;
  last->previous = first->previous;
  first->previous = before;
}

void _ZNSt8__detail15_List_node_base10_M_reverseEv(struct link *self) {
  struct link *link = self;
  do {
    struct link *next = link->next;
    link->next = link->previous;
    link->previous = next;
    link = next;
  } while (link != self);
}

/* Gives `head` the nodes that `old` had as its links were. */
static void take_nodes(struct link *head, struct link links, const struct link *old) {
  *head = links.next == old ? (struct link){head, head} : links;
  head->next->previous = head->previous->next = head;
}

void _ZNSt8__detail15_List_node_base4swapERS0_S1_(struct link *left, struct link *right) {
  struct link of_left = *left;
  take_nodes(left, *right, right);
  take_nodes(right, of_left, left);
}

/* How std::call_once hands its function to `pthread_once`. */
void *_ZSt15__once_callable;
void (*_ZSt11__once_call)(void);
void __once_proxy(void) { _ZSt11__once_call(); }

/* The clocks, in nanoseconds. */
int64_t _ZNSt6chrono3_V212system_clock3nowEv(void) { return any_offset(sizeof(int64_t)); }

int64_t _ZNSt6chrono3_V212steady_clock3nowEv(void) {
  static int64_t latest;
  int64_t now = any_offset(sizeof now);
  __s2td_assume(now >= latest);
  return latest = now;
}

/* std::random_device */
void _ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE(void) {}
void _ZNSt13random_device7_M_finiEv(void) {}
unsigned _ZNSt13random_device9_M_getvalEv(void) { return (unsigned)__s2td_choose_int(); }
