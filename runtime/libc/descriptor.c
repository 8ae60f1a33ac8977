/* File descriptors. Any request may fail or come up short, and input is arbitrary. */
#include "descriptor.h"

int open(const char *path, int flags, ...) {
  length_of(path);
  return system_fails() ? -1 : new_descriptor();
}

ALIAS(open64, open);

/* Linux closes the descriptor even if it reports an error. */
int close(int descriptor) {
  closes(descriptor);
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

ssize_t read(int descriptor, void *buffer, size_t size) {
  if (fails_on(descriptor))
    return -1;
  size_t length = transferred(size);
  __s2td_write(buffer, length);
  return (ssize_t)length;
}

ssize_t write(int descriptor, const void *buffer, size_t size) {
  __s2td_output(buffer, size);
  return fails_on(descriptor) ? -1 : (ssize_t)transferred(size);
}
