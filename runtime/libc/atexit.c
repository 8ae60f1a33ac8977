/* Exit handlers, which run in the reverse order of their registration. */
#include "model.h"

struct handler {
  void (*run)(void *);
  void *argument;
  struct handler *earlier;
};

static struct handler *latest;

int __cxa_atexit(void (*run)(void *), void *argument, void *library) {
  (void)library;
  struct handler *handler = __s2td_allocate_static(sizeof *handler);
  handler->run = run;
  handler->argument = argument;
  handler->earlier = latest;
  latest = handler;
  return 0;
}

int __cxa_thread_atexit(void (*run)(void *), void *argument, void *library) {
  return __cxa_atexit(run, argument, library);
}

/* A function ignores an argument that it does not take. */
int atexit(void (*run)(void)) { return __cxa_atexit((void (*)(void *))run, NULL, NULL); }

void __s2td_run_exit_handlers(void) {
  while (latest) {
    struct handler *handler = latest;
    latest = handler->earlier;
    handler->run(handler->argument);
  }
}
