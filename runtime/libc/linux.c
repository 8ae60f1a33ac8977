/* Requests that only Linux has, or that few programs make. */
#include "system.h"

#define fails_for_name(fails, name) (length_of(name), fails)
/* With no room, the result is the room that is needed. */
#define received_or_needed(to, size) ((size) ? received(to, size) : any_up_to(1 << 16))

#define ATTRIBUTES(l, subject, fails)                                                             \
  REQUEST(ssize_t, l##getxattr, (subject, const char *name, void *to, size_t size),               \
          fails_for_name(fails, name), received_or_needed(to, size))                              \
  STATUS(l##setxattr, (subject, const char *name, const void *from, size_t size, int flags),      \
         (__s2td_output(from, size), fails_for_name(fails, name)))                                \
  STATUS(l##removexattr, (subject, const char *name), fails_for_name(fails, name))

ATTRIBUTES(, const char *path, fails_at(path))
ATTRIBUTES(l, const char *path, fails_at(path))
ATTRIBUTES(f, int file, fails_on(file))

STATUS(mount, (const char *source, const char *path, const char *kind, unsigned long flags, const void *data),
       (source ? length_of(source) : 0, kind ? length_of(kind) : 0, fails_at(path)))
STATUS(umount, (const char *path), fails_at(path))
STATUS(umount2, (const char *path, int flags), fails_at(path))
STATUS(swapon, (const char *path, int flags), fails_at(path))
STATUS(swapoff, (const char *path), fails_at(path))
STATUS(renameat2, (int in, const char *from, int at, const char *to, unsigned flags), fails_then_in(fails_in(in, from), at, to))
STATUS(fallocate, (int file, int mode, off_t at, off_t size), fails_on(file))
STATUS(fallocate64, (int file, int mode, off64_t at, off64_t size), fails_on(file))
REQUEST(ssize_t, sendfile, (int to, int from, off_t *at, size_t size), fails_on(to) || fails_on(from),
        size = transferred(size), at ? *at += (off_t)size : 0, size)
REQUEST(int, memfd_create, (const char *name, unsigned flags), fails_for_name(system_fails(), name), new_descriptor())
REQUEST(int, shm_open, (const char *name, int flags, mode_t mode), fails_at(name), new_descriptor())
STATUS(shm_unlink, (const char *name), fails_at(name))
REQUEST(int, eventfd, (unsigned count, int flags), system_fails(), new_descriptor())
REQUEST(int, inotify_init, (void), system_fails(), new_descriptor())
REQUEST(int, inotify_init1, (int flags), system_fails(), new_descriptor())
REQUEST(int, inotify_add_watch, (int file, const char *path, uint32_t mask), fails_on(file) || fails_at(path), any_between(1, INT_MAX))
STATUS(inotify_rm_watch, (int file, int watch), fails_on(file))
REQUEST(pid_t, tcgetpgrp, (int file), fails_on(file), any_between(1, 1 << 22))
STATUS(tcsetpgrp, (int file, pid_t group), fails_on(file))
STATUS(tcflow, (int file, int action), fails_on(file))
STATUS(tcsendbreak, (int file, int duration), fails_on(file))
STATUS(unshare, (int flags), system_fails())
STATUS(mlockall, (int flags), system_fails())
VALUE(int, munlockall, (void), 0)
VALUE(int, malloc_trim, (size_t kept), __s2td_choose_bool())
VALUE(int, mallopt, (int option, int value), __s2td_choose_bool())
VALUE(long, gethostid, (void), __s2td_choose_int())
VALUE(int, get_nprocs_conf, (void), any_between(1, 8192))
REQUEST(int, sched_getcpu, (void), system_fails(), any_up_to(8191))
VALUE(char *, getpass, (const char *prompt), length_of(prompt), system_fails() ? NULL : any_string())
REQUEST(int, getloadavg, (double loads[], int count), system_fails(), count = count < 3 ? count : 3,
        __s2td_write(loads, count > 0 ? (size_t)count * sizeof *loads : 0), count)
