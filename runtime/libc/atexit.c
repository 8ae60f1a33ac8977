/* Exit handlers, which run in the reverse order of their registration. */
#include "model.h"

struct handler {
  void (*run)(void *);
  void *argument;
  struct handler *earlier;
};

/* The destructors of `thread_local` objects run before all the others. */
static struct handler *of_thread, *of_process;

static int add(struct handler **latest, void (*run)(void *), void *argument) {
  struct handler *handler = __s2td_allocate_static(sizeof *handler);
  handler->run = run;
  handler->argument = argument;
  handler->earlier = *latest;
  *latest = handler;
  return 0;
}

int __cxa_atexit(void (*run)(void *), void *argument, void *library) {
  (void)library;
  return add(&of_process, run, argument);
}

int __cxa_thread_atexit(void (*run)(void *), void *argument, void *library) {
  (void)library;
  return add(&of_thread, run, argument);
}

/* A function ignores an argument that it does not take. */
int atexit(void (*run)(void)) { return __cxa_atexit((void (*)(void *))run, NULL, NULL); }

static void run_all(struct handler **latest) {
  while (*latest) {
    struct handler *handler = *latest;
    *latest = handler->earlier;
    handler->run(handler->argument);
  }
}

void __s2td_run_exit_handlers(void) {
  run_all(&of_thread);
  run_all(&of_process);
}
