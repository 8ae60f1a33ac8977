/* Leaving functions early. A function that sets one of the two flags returns at once, and the front
 * end tests them after each call that may have. */
#include "model.h"

/* An exception or a panic is on its way to the next landing pad. */
bool __s2td_unwinding;
/* A `longjmp` is on its way to its `setjmp`. */
bool __s2td_jumping;
/* A bit for each type that some call on the stack is ready to catch. */
uint64_t __s2td_handlers;

/* The front end starts a `jmp_buf` with the address of a variable in the frame of its `setjmp`. */
void __s2td_long_jump(int **context, int value) {
  **context = value ? value : 1;
  __s2td_jumping = true;
}

/* Rust's `Box<dyn Any + Send>`, with the methods of the payload that `panic!` makes. */
struct payload {
  void *data;
  const void *methods;
};

static void type_id(void) { __s2td_unsupported("the type of a panic's message"); }

static const struct {
  void (*drop)(void *);
  size_t size, alignment;
  void (*type_id)(void);
} of_message = {NULL, 0, 1, type_id};

/* The payload of the latest panic, or null if it has only a message. */
struct payload *__s2td_panic;

void __s2td_keep_payload(void *data, const void *methods) {
  __s2td_panic = __s2td_open_stream(sizeof *__s2td_panic);
  __s2td_panic->data = data;
  __s2td_panic->methods = methods;
}

const void *__s2td_payload_methods(struct payload *panic) { return panic ? panic->methods : &of_message; }

void *__s2td_take_payload(struct payload *panic) {
  if (!panic)
    return (void *)1;
  void *data = panic->data;
  __s2td_panic = NULL;
  __s2td_close_stream(panic);
  return data;
}

/* A throw that nothing can catch. As a call, it leaves its caller's temporaries alive. */
void __s2td_terminate(void) { __s2td_stop(); }
