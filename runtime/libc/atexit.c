/* Exit handlers, which run in the reverse order of their registration. */
#include "model.h"

struct handler {
  void (*run)(void *);
  void *argument;
  struct handler *earlier;
};

/* What `exit` was given, if the program mentions `on_exit`. */
int __s2td_exit_status;

/* The destructors of `thread_local` objects run before all the others. */
static struct handler *of_thread, *of_process, *of_quick_exit;

static int add(struct handler **latest, void (*run)(void *), void *argument) {
  struct handler *handler = __s2td_allocate_static(sizeof *handler);
  handler->run = run;
  handler->argument = argument;
  handler->earlier = *latest;
  *latest = handler;
  return 0;
}

int __cxa_atexit(void (*run)(void *), void *argument, void *library) {
  return add(&of_process, run, argument);
}

int __cxa_thread_atexit(void (*run)(void *), void *argument, void *library) {
  return add(&of_thread, run, argument);
}

/* A function ignores an argument that it does not take. */
int atexit(void (*run)(void)) { return __cxa_atexit((void (*)(void *))run, NULL, NULL); }

struct wants_status {
  void (*run)(int, void *);
  void *argument;
};

static void give_status(void *argument) {
  struct wants_status *handler = argument;
  handler->run(__s2td_exit_status, handler->argument);
}

int on_exit(void (*run)(int, void *), void *argument) {
  struct wants_status *handler = __s2td_allocate_static(sizeof *handler);
  handler->run = run;
  handler->argument = argument;
  return add(&of_process, give_status, handler);
}

int at_quick_exit(void (*run)(void)) { return add(&of_quick_exit, (void (*)(void *))run, NULL); }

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

_Noreturn void quick_exit(int status) {
  run_all(&of_quick_exit);
  __s2td_stop();
}
