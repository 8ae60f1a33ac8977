/* `dynamic_cast`, by the type information of the Itanium ABI. */
#include "model.h"

static void use_type(void) { __s2td_unsupported("a virtual function of `std::type_info`"); }

/* The tables of the three kinds of class. An object points two words into its table. */
#define TABLE(name) void (*const name[12])(void) = {[2 ... 11] = use_type}
#define WITHOUT_BASES _ZTVN10__cxxabiv117__class_type_infoE
#define WITH_ONE_BASE _ZTVN10__cxxabiv120__si_class_type_infoE
#define WITH_ANY_BASES _ZTVN10__cxxabiv121__vmi_class_type_infoE
TABLE(WITHOUT_BASES);
TABLE(WITH_ONE_BASE);
TABLE(WITH_ANY_BASES);

struct type {
  const void *table;
  const char *name;
  union {
    const struct type *base;
    struct {
      unsigned flags, count;
      struct base {
        const struct type *type;
        long offset_and_flags;
      } bases[];
    };
  };
};

enum { VIRTUAL = 1, PUBLIC = 2, OFFSET_SHIFT = 8 };

struct object {
  const struct type *type;
  char *start;
};

/* Looks for the parts of an object that are `wanted`, at any address if that has none, and that
 * have `inner`, if any, as a public base. */
struct query {
  struct object wanted;
  const struct object *inner;
  char *found;
  bool is_public, is_ambiguous;
};

static void look_in(struct object object, bool is_public, struct query *query);

static bool has_public_base(struct object object, struct object base) {
  struct query query = {.wanted = base};
  look_in(object, true, &query);
  return query.is_public;
}

static void look_in(struct object object, bool is_public, struct query *query) {
  const struct type *type = object.type;
  if (type == query->wanted.type) {
    if ((query->wanted.start && query->wanted.start != object.start) ||
        (query->inner && !has_public_base(object, *query->inner)))
      return;
    query->is_ambiguous |= query->found && query->found != object.start;
    query->is_public |= is_public;
    query->found = object.start;
  } else if (type && type->table == WITH_ONE_BASE + 2) {
    look_in((struct object){type->base, object.start}, is_public, query);
  } else if (type && type->table == WITH_ANY_BASES + 2) {
    for (const struct base *base = type->bases; base != type->bases + type->count; base++) {
      long offset = base->offset_and_flags >> OFFSET_SHIFT;
      if (base->offset_and_flags & VIRTUAL)
        offset = *(const long *)(*(const char **)object.start + offset);
      look_in((struct object){base->type, object.start + offset}, is_public && base->offset_and_flags & PUBLIC, query);
    }
  } else if (!type || type->table != WITHOUT_BASES + 2) {
    __s2td_unsupported("a dynamic cast of an object whose type, or a base of it, the C++ library defines");
  }
}

void *__dynamic_cast(char *start, const struct type *from, const struct type *to, ptrdiff_t hint) {
  const void *const *table = *(const void *const **)start;
  struct object source = {from, start}, whole = {table[-1], start + ((const ptrdiff_t *)table)[-2]};
  struct query down = {.wanted = {to, NULL}, .inner = &source}, across = {.wanted = {to, NULL}};
  look_in(whole, true, &down);
  if (down.found && !down.is_ambiguous)
    return down.found;
  look_in(whole, true, &across);
  return across.is_public && !across.is_ambiguous && has_public_base(whole, source) ? across.found : NULL;
}
