/* Processes. A run follows one of them, and the others are part of its environment. */
#include "system.h"

enum { MAX_PROCESS = 1 << 22 };

#define any_process() ((pid_t)any_between(1, MAX_PROCESS))

/* Zero until the program asks for it. */
pid_t __s2td_process;

pid_t getpid(void) { return __s2td_process ? __s2td_process : (__s2td_process = any_process()); }

pid_t fork(void) {
  if (system_fails())
    return -1;
  pid_t child = any_process();
  __s2td_assume((child != __s2td_process) & (child != 1));
  if (__s2td_choose_bool())
    return child;
  __s2td_process = __s2td_process ? child : 0;
  return 0;
}

REQUEST(int, daemon, (int stays, int keeps_files), system_fails(), __s2td_process = 0)
REQUEST(pid_t, setsid, (void), system_fails(), getpid())
REQUEST(pid_t, getsid, (pid_t process), system_fails(), any_process())
REQUEST(pid_t, getpgid, (pid_t process), system_fails(), any_process())
STATUS(setpgid, (pid_t process, pid_t group), system_fails())
VALUE(pid_t, gettid, (void), getpid())
STATUS(setpgrp, (void), system_fails())
VALUE(pid_t, getppid, (void), any_up_to(MAX_PROCESS))
VALUE(pid_t, getpgrp, (void), any_process())

/* How a child ended: by a signal, with or without a core, or with a status. */
int __s2td_any_ending(void) {
  if (__s2td_choose_bool())
    return (int)any_between(1, NSIG - 1) + 0x80 * __s2td_choose_bool();
  return 0x100 * (int)any_up_to(255);
}

pid_t waitpid(pid_t child, int *status, int options) {
  if (system_fails())
    return -1;
  if (options & WNOHANG && __s2td_choose_bool())
    return 0;
  if (status && options & WUNTRACED && __s2td_choose_bool())
    *status = 0x100 * (int)any_between(1, NSIG - 1) + 0x7f;
  else if (status)
    *status = options & WCONTINUED && __s2td_choose_bool() ? 0xffff : __s2td_any_ending();
  return child > 0 ? child : any_process();
}

VALUE(pid_t, wait, (int *status), waitpid(-1, status, 0))
REQUEST(pid_t, wait4, (pid_t child, int *status, int options, struct rusage *usage),
        (child = waitpid(child, status, options)) < 0, child ? fill_any(usage) : (void)0, child)
REQUEST(int, system, (const char *command), command && (length_of(command), system_fails()),
        command ? __s2td_any_ending() : __s2td_choose_bool())

static void read_strings(char *const strings[]) {
  for (size_t i = 0; strings && strings[i]; i++)
    length_of(strings[i]);
}

/* Another program takes this one's place, and no exit handler runs. */
int execve(const char *path, char *const arguments[], char *const environment[]) {
  read_strings(arguments);
  read_strings(environment);
  if (!fails_at(path))
    __s2td_stop();
  return -1;
}

VALUE(int, execv, (const char *path, char *const arguments[]), execve(path, arguments, NULL))
ALIAS(execvp, execv);
ALIAS(execvpe, execve);

#define EXECUTE_LIST(name, environment)                                                           \
  int name(const char *path, const char *first, ...) {                                            \
    va_list rest;                                                                                 \
    va_start(rest, first);                                                                        \
    for (const char *argument = first; argument; argument = va_arg(rest, const char *))           \
      length_of(argument);                                                                        \
    int result = execve(path, NULL, environment);                                                 \
    va_end(rest);                                                                                 \
    return result;                                                                                \
  }

EXECUTE_LIST(execl, NULL)
EXECUTE_LIST(execle, va_arg(rest, char *const *))
ALIAS(execlp, execl);

/* A priority of -1 is no error, unless errno says so. */
REQUEST(int, getpriority, (__priority_which_t which, id_t who), system_fails(), (int)any_up_to(39) - 20)
REQUEST(int, nice, (int change), system_fails(), (int)any_up_to(39) - 20)
STATUS(setpriority, (__priority_which_t which, id_t who, int priority), system_fails())
VALUE(int, sched_yield, (void), 0)

#define LIMITS(_64)                                                                               \
  REQUEST(int, getrlimit##_64, (__rlimit_resource_t resource, struct rlimit##_64 *limit),         \
          system_fails(), fill(limit), __s2td_assume(limit->rlim_cur <= limit->rlim_max), 0)      \
  STATUS(setrlimit##_64, (__rlimit_resource_t resource, const struct rlimit##_64 *limit),         \
         (__s2td_output(limit, sizeof *limit), system_fails()))

LIMITS()
LIMITS(64)
FILLS(getrusage, (__rusage_who_t who, struct rusage *usage), system_fails(), usage)

VALUE(int, getpagesize, (void), require_known_abi(), 4096)
VALUE(int, get_nprocs, (void), any_between(1, 8192))
VALUE(int, getdtablesize, (void), any_between(1, MAX_DESCRIPTOR))

long sysconf(int name) {
  require_known_abi();
  switch (name) {
  case _SC_ARG_MAX:
    return (long)any_between(128 << 10, 6 << 20);
  case _SC_CLK_TCK:
    return 100;
  case _SC_OPEN_MAX:
    return getdtablesize();
  case _SC_PAGESIZE:
    return getpagesize();
  case _SC_NPROCESSORS_CONF:
  case _SC_NPROCESSORS_ONLN:
    return get_nprocs();
  default:
    /* A limit, or -1 if there is none. */
    return system_fails() ? -1 : (long)any_up_to(INT_MAX) - 1;
  }
}
