/* The parts of libstdc++ that its headers leave to the shared library, by their mangled names.
 * `new` and `delete` are built into the front end. */
#include "model.h"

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

/* std::cout, std::cerr and std::clog. Manipulators find the formatting state through the offset
 * three words before the table of virtual functions. Nothing reads that state here. */
struct ostream {
  const ptrdiff_t *table;
  size_t state[40];
};

static const ptrdiff_t table[4] = {offsetof(struct ostream, state)};
struct ostream _ZSt4cout = {.table = table + 3}, _ZSt4cerr = {.table = table + 3},
               _ZSt4clog = {.table = table + 3};

static struct ostream *print(struct ostream *stream, const char *text, size_t length) {
  __s2td_assumption("printing does not fail");
  if (stream != &_ZSt4cout && stream != &_ZSt4cerr && stream != &_ZSt4clog)
    __s2td_unsupported("a C++ stream other than cout, cerr and clog");
  __s2td_read(text, length);
  return stream;
}

/* A function ignores the arguments that it does not take. */
#define PRINTS_VALUE(name)                                                                        \
  struct ostream *name(struct ostream *stream) { return print(stream, NULL, 0); }
#define PRINTS_TEXT(name)                                                                         \
  struct ostream *name(struct ostream *stream, const char *text, size_t length) {                 \
    return print(stream, text, length);                                                           \
  }

/* operator<< for bool, the integers, the floating-point types and void *. */
PRINTS_VALUE(_ZNSolsEb)
PRINTS_VALUE(_ZNSolsEs)
PRINTS_VALUE(_ZNSolsEt)
PRINTS_VALUE(_ZNSolsEi)
PRINTS_VALUE(_ZNSolsEj)
PRINTS_VALUE(_ZNSolsEl)
PRINTS_VALUE(_ZNSolsEm)
PRINTS_VALUE(_ZNSolsEx)
PRINTS_VALUE(_ZNSolsEy)
PRINTS_VALUE(_ZNSolsEf)
PRINTS_VALUE(_ZNSolsEd)
PRINTS_VALUE(_ZNSolsEe)
PRINTS_VALUE(_ZNSolsEPKv)
/* put, flush and endl. */
PRINTS_VALUE(_ZNSo3putEc)
PRINTS_VALUE(_ZNSo5flushEv)
PRINTS_VALUE(_ZSt4endlIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_)
/* write, and what operator<< calls for strings, each for both data models. */
PRINTS_TEXT(_ZNSo5writeEPKcl)
PRINTS_TEXT(_ZNSo5writeEPKci)
PRINTS_TEXT(_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l)
PRINTS_TEXT(_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_i)
