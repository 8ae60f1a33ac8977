/* A `std::string` in one form, where libstdc++ has two: a short string has a heap block of its own too.
 * That block stands for the bytes in the object, so it never passes to another string, and it is
 * freed when the string grows long. These replace each member that tells the two forms apart. */
#include "../libc/cxx_string.h"
#include "contract.h"

struct detached {
  /* Null between `_M_dispose` and the next block. */
  char *data;
  size_t length, capacity;
  /* A short string does not survive a copy of its bytes, so here no string does. */
  const struct detached *self;
};

#define MEMBER(name) CONTRACT(_ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE##name)
#define CONST_MEMBER(name) CONTRACT(_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE##name)
/* clang may emit a constructor under either of its names. */
#define CONSTRUCTOR(class, parameters, function)                                                  \
  ALIAS(MEMBER(class##C1E##parameters), function);                                                \
  ALIAS(MEMBER(class##C2E##parameters), function)

#define is_short(string) ((string)->capacity == SHORT_CAPACITY)

static void make_short(struct detached *string) {
  string->data = operator_new(SHORT_CAPACITY + 1);
  string->capacity = SHORT_CAPACITY;
}

/* Ends each change. What the characters are is dropped, since it would cost far more than it proves.
 * Which of them were written is not. */
static void set_length(struct detached *string, size_t length) {
  if (!__s2td_checks_uninit())
    __s2td_write(string->data, string->capacity + 1);
  string->length = length;
  string->data[length] = 0;
}

static void start(struct detached *string) {
  __s2td_assumption("a `std::string` is used only through its members, and destroyed before its memory ends");
  string->self = string;
  make_short(string);
}

/* The compiler builds a global string with no call of a constructor. */
static void adopt(struct detached *string) {
  char *local = ((struct string *)string)->local, text[SHORT_CAPACITY + 1];
  if (string->data != local)
    __s2td_unsupported("a `std::string` that was moved as bytes");
  __builtin_memcpy(text, local, sizeof text);
  start(string);
  __builtin_memcpy(string->data, text, sizeof text);
}

/* Each member starts with this. */
static char *data_of(struct detached *string) {
  if (string->self != string)
    adopt(string);
  return string->data;
}

static void dispose(struct detached *string) {
  __s2td_read(data_of(string), 1);
  operator_delete(string->data);
  string->data = NULL;
}

/* Every constructor starts with that of the first member. */
static void start_member(struct detached *string, char *local, const void *allocator) { start(string); }
CONSTRUCTOR(12_Alloc_hider, PcRKS3_, start_member);
CONSTRUCTOR(12_Alloc_hider, PcOS3_, start_member);

char *CONST_MEMBER(7_M_dataEv)(struct detached *string) { return data_of(string); }
char *MEMBER(17_M_use_local_dataEv)(struct detached *string) { return data_of(string); }
size_t CONST_MEMBER(8capacityEv)(struct detached *string) { return data_of(string), string->capacity; }
void MEMBER(10_M_disposeEv)(struct detached *string) { dispose(string); }

void MEMBER(13_M_set_lengthEm)(struct detached *string, size_t length) {
  data_of(string);
  set_length(string, length);
}

/* A constructor replaces the short block without disposing of it. */
void MEMBER(7_M_dataEPc)(struct detached *string, char *data) {
  if (data_of(string))
    operator_delete(string->data);
  string->data = data;
}

/* Any other member that knows of the two forms fails. */
char *MEMBER(13_M_local_dataEv)(struct detached *string) { return NULL; }
bool CONST_MEMBER(11_M_is_localEv)(struct detached *string) {
  __s2td_unsupported("this member of `std::string`");
}

static void take_block(struct detached *to, const struct detached *from) {
  to->data = from->data;
  to->length = from->length;
  to->capacity = from->capacity;
}

static void copy_text(struct detached *to, const struct detached *from) {
  if (__s2td_checks_uninit())
    __builtin_memcpy(to->data, from->data, from->length);
  set_length(to, from->length);
}

static void move_construct(struct detached *to, struct detached *from) {
  data_of(from);
  to->self = to;
  if (is_short(from)) {
    make_short(to);
    copy_text(to, from);
  } else {
    take_block(to, from);
    make_short(from);
  }
  set_length(from, 0);
}
CONSTRUCTOR(, OS4_, move_construct);

/* `other` is long, and takes the block of `one` only if that is long too. */
static void swap_with_long(struct detached *one, struct detached *other) {
  struct detached held;
  take_block(&held, one);
  take_block(one, other);
  if (is_short(&held)) {
    make_short(other);
    copy_text(other, &held);
    operator_delete(held.data);
  } else {
    take_block(other, &held);
  }
}

struct detached *MEMBER(aSEOS4_)(struct detached *to, struct detached *from) {
  data_of(to), data_of(from);
  if (to != from && is_short(from)) {
    __s2td_assume(to->capacity >= SHORT_CAPACITY);
    copy_text(to, from);
  } else if (to != from) {
    swap_with_long(to, from);
  }
  set_length(from, 0);
  return to;
}

void MEMBER(4swapERS4_)(struct detached *one, struct detached *other) {
  data_of(one), data_of(other);
  if (one == other)
    return;
  if (!is_short(other)) {
    swap_with_long(one, other);
  } else if (!is_short(one)) {
    swap_with_long(other, one);
  } else {
    char text[SHORT_CAPACITY + 1];
    struct detached held = {.data = text, .capacity = SHORT_CAPACITY};
    copy_text(&held, one);
    copy_text(one, other);
    copy_text(other, &held);
  }
}

/* The members below would only split a proof into many paths, on lengths. */

int CONST_MEMBER(7compareERKS4_)(struct detached *left, struct detached *right) {
  __s2td_output(data_of(left), left->length + 1);
  __s2td_output(data_of(right), right->length + 1);
  int order = __s2td_choose_int();
  __s2td_assume((order != 0) | (left->length == right->length));
  return order;
}

void MEMBER(7_S_copyEPcPKcm)(char *to, const char *from, size_t length) { __builtin_memcpy(to, from, length); }
void MEMBER(7_S_moveEPcPKcm)(char *to, const char *from, size_t length) { __builtin_memmove(to, from, length); }
void MEMBER(9_S_assignEPcmc)(char *to, size_t length, char c) { __builtin_memset(to, c, length); }

void CONTRACT(__s2td_start_string)(struct detached *string) { start(string); }
const char *CONTRACT(__s2td_string_data)(struct detached *string) { return data_of(string); }

char *CONTRACT(__s2td_resize_string)(struct detached *string, size_t length) {
  data_of(string);
  if (length > string->capacity) {
    dispose(string);
    string->data = operator_new(length + 1);
    string->capacity = length;
  }
  set_length(string, length);
  return string->data;
}
