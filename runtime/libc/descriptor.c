/* File descriptors. Any request may fail or come up short, and input is arbitrary. */
#include "system.h"

REQUEST(int, open, (const char *path, int flags, ...), fails_at(path), new_descriptor())
REQUEST(int, openat, (int at, const char *path, int flags, ...), fails_in(at, path), new_descriptor())
REQUEST(int, creat, (const char *path, mode_t mode), fails_at(path), new_descriptor())
REQUEST(int, __open_2, (const char *path, int flags), fails_at(path), new_descriptor())
REQUEST(int, dup, (int file), fails_on(file), new_descriptor())
REQUEST(int, dup2, (int file, int to), fails_on(file) || to < 0, replaces(to), to)
REQUEST(int, dup3, (int file, int to, int flags), fails_on(file) || to < 0, replaces(to), to)
ALIAS(open64, open);
ALIAS(openat64, openat);
ALIAS(creat64, creat);
ALIAS(__open64_2, __open_2);

/* Linux closes the descriptor even if it reports an error. */
STATUS(close, (int file), (closes(file), system_fails()))

int __s2td_open_pair(int ends[2]) {
  if (system_fails())
    return -1;
  ends[0] = new_descriptor();
  ends[1] = new_descriptor();
  __s2td_assume(ends[0] < ends[1]);
  return 0;
}

VALUE(int, pipe, (int ends[2]), __s2td_open_pair(ends))
VALUE(int, pipe2, (int ends[2], int flags), __s2td_open_pair(ends))

REQUEST(ssize_t, read, (int file, void *to, size_t size), fails_on(file), received(to, size))
REQUEST(ssize_t, write, (int file, const void *from, size_t size),
        (__s2td_output(from, size), fails_on(file)), transferred(size))

/* The functions that take an offset, for each of its types. */
#define WITH_OFFSET(offset, _64)                                                                  \
  VALUE(ssize_t, pread##_64, (int file, void *to, size_t size, offset at), read(file, to, size))  \
  VALUE(ssize_t, pwrite##_64, (int file, const void *from, size_t size, offset at),               \
        write(file, from, size))                                                                  \
  REQUEST(offset, lseek##_64, (int file, offset by, int origin), fails_on(file),                  \
          origin == SEEK_SET ? (__s2td_assume(by >= 0), by) : any_offset(sizeof by))              \
  STATUS(ftruncate##_64, (int file, offset size), fails_on(file))                                 \
  STATUS(truncate##_64, (const char *path, offset size), fails_at(path))                          \
  STATUS(lockf##_64, (int file, int command, offset size), fails_on(file))                        \
  VALUE(int, posix_fadvise##_64, (int file, offset at, offset size, int advice),                  \
        uses(file), any_result())                                                                 \
  VALUE(int, posix_fallocate##_64, (int file, offset at, offset size),                            \
        uses(file), any_result())

WITH_OFFSET(off_t, )
WITH_OFFSET(off64_t, 64)

ssize_t readv(int file, const struct iovec *parts, int count) {
  if (fails_on(file))
    return -1;
  size_t total = 0;
  for (int i = 0; i < count; i++) {
    size_t length = received(parts[i].iov_base, parts[i].iov_len);
    total += length;
    if (length < parts[i].iov_len)
      break;
  }
  return (ssize_t)total;
}

ssize_t writev(int file, const struct iovec *parts, int count) {
  size_t total = 0;
  for (int i = 0; i < count; i++) {
    __s2td_output(parts[i].iov_base, parts[i].iov_len);
    total += parts[i].iov_len;
  }
  return fails_on(file) ? -1 : (ssize_t)transferred(total);
}

STATUS(fsync, (int file), fails_on(file))
STATUS(fdatasync, (int file), fails_on(file))
STATUS(syncfs, (int file), fails_on(file))
STATUS(flock, (int file, int operation), fails_on(file))
VALUE(int, isatty, (int file), !fails_on(file))
void sync(void) {}
