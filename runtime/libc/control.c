/* Controlling descriptors and terminals, and waiting for them. */
#include "system.h"

/* The one variable argument, which follows `last`. */
#define ARGUMENT(type, last)                                                                      \
  ({                                                                                              \
    va_list arguments;                                                                            \
    va_start(arguments, last);                                                                    \
    type argument = va_arg(arguments, type);                                                      \
    va_end(arguments);                                                                            \
    argument;                                                                                     \
  })

int fcntl(int file, int command, ...) {
  require_known_abi();
  if (fails_on(file))
    return -1;
  switch (command) {
  case F_DUPFD:
  case F_DUPFD_CLOEXEC: {
    int copy = new_descriptor();
    __s2td_assume(copy >= ARGUMENT(int, command));
    return copy;
  }
  case F_GETFD:
    return __s2td_choose_bool();
  case F_GETFL:
    return (int)any_up_to(INT_MAX);
  case F_SETFD:
  case F_SETFL:
    return 0;
  case F_GETLK:
    return fill(ARGUMENT(struct flock *, command)), 0;
  case F_SETLK:
  case F_SETLKW:
    return reads(ARGUMENT(struct flock *, command)), 0;
  default:
    __s2td_unsupported("this command of `fcntl`");
  }
}

ALIAS(fcntl64, fcntl);

int ioctl(int file, unsigned long request, ...) {
  require_known_abi();
  if (fails_on(file))
    return -1;
  switch (request) {
  case TIOCGWINSZ:
    return fill(ARGUMENT(struct winsize *, request)), 0;
  case TIOCSWINSZ:
    return reads(ARGUMENT(struct winsize *, request)), 0;
  case FIONREAD:
    return *ARGUMENT(int *, request) = (int)any_up_to(INT_MAX), 0;
  case FIONBIO:
    return reads(ARGUMENT(int *, request)), 0;
  default:
    __s2td_unsupported("this request of `ioctl`");
  }
}

FILLS(tcgetattr, (int file, struct termios *modes), fails_on(file), modes)
STATUS(tcsetattr, (int file, int when, const struct termios *modes), (reads(modes), fails_on(file)))
STATUS(tcflush, (int file, int queue), fails_on(file))
STATUS(tcdrain, (int file), fails_on(file))
VALUE(char *, ttyname, (int file), fails_on(file) ? NULL : any_text(sizeof "/dev", PATH_MAX - 1))

int poll(struct pollfd *files, nfds_t count, int timeout) {
  if (system_fails())
    return -1;
  int ready = 0;
  for (nfds_t i = 0; i < count; i++) {
    uses(files[i].fd);
    int possible = files[i].fd < 0 ? 0 : files[i].events | POLLERR | POLLHUP | POLLNVAL;
    files[i].revents = (short)(possible & __s2td_choose_int());
    ready += files[i].revents != 0;
  }
  __s2td_assume((ready > 0) | (timeout >= 0));
  return ready;
}

/* Keeps some of the first `count` members, and tells how many. */
static int keep_ready(fd_set *set, int count) {
  int ready = 0;
  for (int word = 0; set && word * (int)sizeof(long) * CHAR_BIT < count; word++) {
    long *bits = (long *)set + word;
    *bits &= (long)__s2td_choose_size();
    ready += __builtin_popcountl((unsigned long)*bits);
  }
  return ready;
}

int select(int count, fd_set *in, fd_set *out, fd_set *urgent, struct timeval *timeout) {
  reads_any(timeout);
  if (system_fails())
    return -1;
  int ready = keep_ready(in, count) + keep_ready(out, count) + keep_ready(urgent, count);
  __s2td_assume(ready > 0 || timeout);
  if (timeout) {
    timeout->tv_sec = (time_t)any_up_to((size_t)timeout->tv_sec);
    timeout->tv_usec = (long)any_up_to(999999);
  }
  return ready;
}
