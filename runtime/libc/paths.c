/* The parts of a path and of a device number. */
#include "model.h"

/* The first of the characters before `end` that are slashes, or that are none. */
static size_t start_of_run(const char *path, size_t end, bool of_slashes) {
  while (end > 0 && (path[end - 1] == '/') == of_slashes)
    end--;
  return end;
}

/* GNU's, from <string.h>. */
char *basename(const char *path) { return (char *)path + start_of_run(path, length_of(path), false); }

/* POSIX's, from <libgen.h>. */
char *__xpg_basename(char *path) {
  if (!path || !*path)
    return ".";
  size_t length = length_of(path), end = start_of_run(path, length, true);
  if (end == 0)
    return path + length - 1;
  if (end < length)
    path[end] = 0;
  return path + start_of_run(path, end, false);
}

char *dirname(char *path) {
  if (!path)
    return ".";
  size_t length = length_of(path), name_end = start_of_run(path, length, true);
  size_t name = name_end ? start_of_run(path, name_end, false) : length;
  if (name == 0)
    return ".";
  size_t end = start_of_run(path, name, true);
  /* Exactly two slashes at the start are kept. */
  path[end ? end : name == 2 ? 2 : 1] = 0;
  return path;
}

unsigned gnu_dev_major(dev_t device) { return (unsigned)((device >> 8 & 0xfff) | (device >> 32 & ~0xfffu)); }
unsigned gnu_dev_minor(dev_t device) { return (unsigned)((device & 0xff) | (device >> 12 & ~0xffu)); }

dev_t gnu_dev_makedev(unsigned high, unsigned low) {
  return (dev_t)(high & ~0xfffu) << 32 | (high & 0xfff) << 8 | (dev_t)(low & ~0xffu) << 12 | (low & 0xff);
}
