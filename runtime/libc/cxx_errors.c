/* The standard exception classes, and the functions through which libstdc++'s headers throw them. */
#include "cxx_stream.h"

void *__cxa_allocate_exception(size_t size);
void __cxa_throw(void *object, const void *type, void (*destroy)(void *));
void *memcpy(void *to, const void *from, size_t length);
#if __SIZEOF_SIZE_T__ == 8
#define delete _ZdlPvm
#else
#define delete _ZdlPvj
#endif
void delete(void *object, size_t size);

extern void (*const _ZTVN10__cxxabiv117__class_type_infoE[12])(void);
extern void (*const _ZTVN10__cxxabiv120__si_class_type_infoE[12])(void);

struct type {
  const void *table;
  const char *name;
  const struct type *base;
};

/* An object points at `methods`. */
struct table {
  ptrdiff_t to_top;
  const struct type *type;
  struct methods {
    void (*destroy)(void *), (*destroy_and_delete)(void *);
    const char *(*what)(const void *);
  } methods;
};

/* Copies of an exception share its text. */
struct message {
  size_t owners;
  char text[];
};

/* Only `logic_error`, `runtime_error` and their heirs have the second member. */
struct error {
  const struct methods *methods;
  struct message *message;
};

#define TABLES(name, kind, base, destroy, size, what)                                             \
  void _ZNSt##name##D0Ev(void *self) { destroy(self), delete(self, size); }                       \
  void _ZNSt##name##D1Ev(void *self) { destroy(self); }                                           \
  ALIAS(_ZNSt##name##D2Ev, _ZNSt##name##D1Ev);                                                    \
  const struct type _ZTISt##name = {_ZTVN10__cxxabiv1##kind##class_type_infoE + 2, "St" #name, base}; \
  const struct table _ZTVSt##name = {0, &_ZTISt##name, {_ZNSt##name##D1Ev, _ZNSt##name##D0Ev, what}};

static void keep(void *self) {}

const char *_ZNKSt9exception4whatEv(const void *self) { return "std::exception"; }
TABLES(9exception, 17__, NULL, keep, sizeof(void *), _ZNKSt9exception4whatEv)

/* A class with a fixed text, and the function that throws it. */
#define PLAIN(name, base, text, thrower)                                                          \
  const char *_ZNKSt##name##4whatEv(const void *self) { return text; }                            \
  TABLES(name, 20__si_, &_ZTISt##base, keep, sizeof(void *), _ZNKSt##name##4whatEv)               \
  void thrower(void) {                                                                            \
    const struct methods **self = __cxa_allocate_exception(sizeof *self);                         \
    *self = &_ZTVSt##name.methods;                                                                \
    __cxa_throw(self, &_ZTISt##name, NULL);                                                       \
  }

PLAIN(9bad_alloc, 9exception, "std::bad_alloc", _ZSt17__throw_bad_allocv)
PLAIN(20bad_array_new_length, 9bad_alloc, "std::bad_array_new_length", _ZSt28__throw_bad_array_new_lengthv)
PLAIN(8bad_cast, 9exception, "std::bad_cast", _ZSt16__throw_bad_castv)
PLAIN(10bad_typeid, 9exception, "std::bad_typeid", _ZSt18__throw_bad_typeidv)
PLAIN(13bad_exception, 9exception, "std::bad_exception", _ZSt21__throw_bad_exceptionv)
PLAIN(17bad_function_call, 9exception, "bad_function_call", _ZSt25__throw_bad_function_callv)
ALIAS(__cxa_bad_cast, _ZSt16__throw_bad_castv);
ALIAS(__cxa_bad_typeid, _ZSt18__throw_bad_typeidv);
ALIAS(__cxa_throw_bad_array_new_length, _ZSt28__throw_bad_array_new_lengthv);

static void construct(struct error *self, const struct table *table, const char *text, size_t length) {
  self->methods = &table->methods;
  self->message = __s2td_open_stream(sizeof *self->message + length + 1);
  self->message->owners = 1;
  memcpy(self->message->text, text, length);
  self->message->text[length] = 0;
}

static void release(void *object) {
  struct error *self = object;
  if (--self->message->owners == 0)
    __s2td_close_stream(self->message);
}

static struct message *share(const struct error *from) {
  from->message->owners++;
  return from->message;
}

/* A class that is made from a text, and the function that throws it. */
#define WITH_TEXT(name, base, family, thrower)                                                    \
  TABLES(name, 20__si_, &_ZTISt##base, release, sizeof(struct error), _ZNKSt##family##4whatEv)    \
  void _ZNSt##name##C1EPKc(struct error *self, const char *text) {                                \
    construct(self, &_ZTVSt##name, text, length_of(text));                                        \
  }                                                                                               \
  ALIAS(_ZNSt##name##C2EPKc, _ZNSt##name##C1EPKc);                                                \
  void FROM_STRING(name, C1)(struct error *self, const struct string *text) {                     \
    construct(self, &_ZTVSt##name, __s2td_string_data(text), text->length);                       \
  }                                                                                               \
  void FROM_STRING(name, C2)(struct error *self, const struct string *text) { FROM_STRING(name, C1)(self, text); } \
  void thrower(const char *text) {                                                                \
    struct error *self = __cxa_allocate_exception(sizeof *self);                                  \
    _ZNSt##name##C1EPKc(self, text);                                                              \
    __cxa_throw(self, &_ZTISt##name, release);                                                    \
  }
#define FROM_STRING(name, kind) _ZNSt##name##kind##ERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE

/* One of the two classes that hold the text. A move is a copy. */
#define FAMILY(name, thrower)                                                                     \
  const char *_ZNKSt##name##4whatEv(const void *self) { return ((const struct error *)self)->message->text; } \
  WITH_TEXT(name, 9exception, name, thrower)                                                      \
  void _ZNSt##name##C1ERKS_(struct error *self, const struct error *from) {                       \
    self->methods = &_ZTVSt##name.methods;                                                        \
    self->message = share(from);                                                                  \
  }                                                                                               \
  ALIAS(_ZNSt##name##C2ERKS_, _ZNSt##name##C1ERKS_);                                              \
  ALIAS(_ZNSt##name##C1EOS_, _ZNSt##name##C1ERKS_);                                               \
  ALIAS(_ZNSt##name##C2EOS_, _ZNSt##name##C1ERKS_);                                               \
  struct error *_ZNSt##name##aSERKS_(struct error *self, const struct error *from) {              \
    struct message *message = share(from);                                                        \
    release(self);                                                                                \
    self->message = message;                                                                      \
    return self;                                                                                  \
  }                                                                                               \
  ALIAS(_ZNSt##name##aSEOS_, _ZNSt##name##aSERKS_);

FAMILY(11logic_error, _ZSt19__throw_logic_errorPKc)
WITH_TEXT(12domain_error, 11logic_error, 11logic_error, _ZSt20__throw_domain_errorPKc)
WITH_TEXT(16invalid_argument, 11logic_error, 11logic_error, _ZSt24__throw_invalid_argumentPKc)
WITH_TEXT(12length_error, 11logic_error, 11logic_error, _ZSt20__throw_length_errorPKc)
WITH_TEXT(12out_of_range, 11logic_error, 11logic_error, _ZSt20__throw_out_of_rangePKc)
FAMILY(13runtime_error, _ZSt21__throw_runtime_errorPKc)
WITH_TEXT(11range_error, 13runtime_error, 13runtime_error, _ZSt19__throw_range_errorPKc)
WITH_TEXT(14overflow_error, 13runtime_error, 13runtime_error, _ZSt22__throw_overflow_errorPKc)
WITH_TEXT(15underflow_error, 13runtime_error, 13runtime_error, _ZSt23__throw_underflow_errorPKc)

void _ZSt24__throw_out_of_range_fmtPKcz(const char *format, ...) {
  __s2td_assumption("nothing depends on the numbers in the text of a `std::out_of_range`");
  _ZSt20__throw_out_of_rangePKc(format);
}
