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

static void use_buffer(void) { __s2td_unsupported("the buffer of a C++ stream"); }

/* A std::streambuf with no room, so that every use calls one of its 14 virtual functions. */
struct buffer {
  void (*const *table)(void);
  void *pointers[7];
};

static void (*const buffer_table[14])(void) = {[0 ... 13] = use_buffer};
static struct buffer output = {.table = buffer_table}, errors = {.table = buffer_table};

/* std::cout, std::cerr and std::clog. Inline functions find their std::ios through the offset three
 * words before the table of virtual functions. */
struct ostream {
  const ptrdiff_t *table;
  struct {
    const void *table;
    ptrdiff_t precision, width;
    int flags, exceptions, state;
    void *callbacks_words_and_locale[22];
    struct ostream *tie;
    char fill;
    bool has_fill;
    struct buffer *buffer;
    void *facets[3];
  } ios;
};

enum { DECIMAL = 1 << 1, SKIP_SPACE = 1 << 12, UNIT_BUFFER = 1 << 13 };

static const ptrdiff_t table[4] = {offsetof(struct ostream, ios)};

#define STREAM(more_flags, ...)                                                                   \
  {table + 3,                                                                                     \
   {.precision = 6, .flags = DECIMAL | SKIP_SPACE | more_flags, .fill = ' ', .has_fill = true,    \
    __VA_ARGS__}}

struct ostream _ZSt4cout = STREAM(0, .buffer = &output), _ZSt4clog = STREAM(0, .buffer = &errors),
               _ZSt4cerr = STREAM(UNIT_BUFFER, .buffer = &errors, .tie = &_ZSt4cout);

static struct ostream *print(struct ostream *stream, const char *text, size_t length) {
  __s2td_assumption("printing does not fail");
  if (stream != &_ZSt4cout && stream != &_ZSt4cerr && stream != &_ZSt4clog)
    __s2td_unsupported("a C++ stream other than cout, cerr and clog");
  __s2td_output(text, length);
  return stream;
}

/* Formatted output uses the width up. */
static struct ostream *format(struct ostream *stream, const char *text, size_t length) {
  print(stream, text, length)->ios.width = 0;
  return stream;
}

/* A function ignores the arguments that it does not take. */
#define PRINTS_VALUE(how, name)                                                                   \
  struct ostream *name(struct ostream *stream) { return how(stream, NULL, 0); }
#define PRINTS_TEXT(how, name)                                                                    \
  struct ostream *name(struct ostream *stream, const char *text, size_t length) {                 \
    return how(stream, text, length);                                                             \
  }

/* operator<< for bool, the integers, the floating-point types and void *. */
PRINTS_VALUE(format, _ZNSolsEb)
PRINTS_VALUE(format, _ZNSolsEs)
PRINTS_VALUE(format, _ZNSolsEt)
PRINTS_VALUE(format, _ZNSolsEi)
PRINTS_VALUE(format, _ZNSolsEj)
PRINTS_VALUE(format, _ZNSolsEl)
PRINTS_VALUE(format, _ZNSolsEm)
PRINTS_VALUE(format, _ZNSolsEx)
PRINTS_VALUE(format, _ZNSolsEy)
PRINTS_VALUE(format, _ZNSolsEf)
PRINTS_VALUE(format, _ZNSolsEd)
PRINTS_VALUE(format, _ZNSolsEe)
PRINTS_VALUE(format, _ZNSolsEPKv)
/* put, flush and endl. */
PRINTS_VALUE(print, _ZNSo3putEc)
PRINTS_VALUE(print, _ZNSo5flushEv)
PRINTS_VALUE(print, _ZSt4endlIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_)
/* write, and what operator<< calls for strings, each for both data models. */
PRINTS_TEXT(print, _ZNSo5writeEPKcl)
PRINTS_TEXT(print, _ZNSo5writeEPKci)
PRINTS_TEXT(format, _ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l)
PRINTS_TEXT(format, _ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_i)
