/* Throwing and catching. The front end numbers the types that the program catches, and works out
 * at each `throw` which of them match. */
#include "model.h"

extern bool __s2td_unwinding;
extern uint64_t __s2td_handlers;

struct exception {
  void *object;
  void (*destroy)(void *);
  /* A bit for each type that catches it. */
  uint64_t matches;
  struct exception *next_flying, *next_caught;
  int handlers;
  bool is_flying;
  /* What the next handler is given, and what one for each matching type would be. */
  void *adjusted, *seen_as[];
};

static struct exception *flying, *caught;

/* The library has a reserve for these, so they never fail. */
void *__cxa_allocate_exception(size_t size) { return __s2td_open_stream(size); }
void __cxa_free_exception(void *object) { __s2td_close_stream(object); }

struct exception *__s2td_new_exception(void *object, void (*destroy)(void *), uint64_t matches, size_t types) {
  struct exception *self = __s2td_open_stream(sizeof *self + types * sizeof(void *));
  self->object = object;
  self->destroy = destroy;
  self->matches = matches;
  self->handlers = 0;
  return self;
}

void __s2td_seen_as(struct exception *self, size_t type, void *adjusted) { self->seen_as[type] = adjusted; }

/* As natively, nothing is unwound unless a handler waits. */
void __s2td_throw(struct exception *self) {
  self->next_flying = flying;
  self->is_flying = true;
  flying = self;
  __s2td_assumption("an exception that the program's own code does not catch ends it at once");
  if (!(self->matches & __s2td_handlers))
    __s2td_stop();
  __s2td_unwinding = true;
}

void __cxa_rethrow(void) {
  if (!caught)
    __s2td_stop();
  if (caught->is_flying)
    __s2td_unsupported("a `throw;` of an exception that is already on its way");
  __s2td_throw(caught);
}

struct exception *__s2td_flying(void) { return flying; }

bool __s2td_is_caught_as(size_t type) {
  if (!(flying->matches >> type & 1))
    return false;
  flying->adjusted = flying->seen_as[type];
  return true;
}

void *__cxa_get_exception_ptr(struct exception *self) { return self->adjusted; }

void *__cxa_begin_catch(struct exception *self) {
  flying = self->next_flying;
  self->next_flying = NULL;
  self->is_flying = false;
  if (self->handlers++ == 0) {
    self->next_caught = caught;
    caught = self;
  }
  return self->adjusted;
}

void __cxa_end_catch(void) {
  struct exception *self = caught;
  if (--self->handlers > 0)
    return;
  caught = self->next_caught;
  self->next_caught = NULL;
  if (self->is_flying)
    return;
  void *object = self->object;
  void (*destroy)(void *) = self->destroy;
  __s2td_close_stream(self);
  if (destroy)
    destroy(object);
  __cxa_free_exception(object);
}

void __cxa_call_unexpected(void) { __s2td_stop(); }
void __cxa_guard_abort(char *guard) {}

bool _ZSt18uncaught_exceptionv(void) { return flying; }

int _ZSt19uncaught_exceptionsv(void) {
  int count = 0;
  for (struct exception *each = flying; each; each = each->next_flying)
    count++;
  return count;
}
