/* File descriptors. Any request may fail or come up short, and input is arbitrary. */
#include "model.h"

int open(const char *path, int flags, ...) {
  (void)flags;
  length_of(path);
  return system_fails() ? -1 : (int)any_up_to(INT_MAX);
}

int open64(const char *path, int flags, ...) { return open(path, flags); }

int close(int descriptor) {
  (void)descriptor;
  return system_fails() ? -1 : 0;
}

int unlink(const char *path) {
  length_of(path);
  return system_fails() ? -1 : 0;
}

static size_t transferred(size_t asked) {
  size_t length = any_up_to(asked);
  __s2td_assume(length <= PTRDIFF_MAX);
  return length;
}

ptrdiff_t read(int descriptor, void *buffer, size_t size) {
  (void)descriptor;
  if (system_fails())
    return -1;
  size_t length = transferred(size);
  __s2td_write(buffer, length);
  return (ptrdiff_t)length;
}

ptrdiff_t write(int descriptor, const void *buffer, size_t size) {
  (void)descriptor;
  __s2td_read(buffer, size);
  return system_fails() ? -1 : (ptrdiff_t)transferred(size);
}
