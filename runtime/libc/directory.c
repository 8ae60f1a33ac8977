/* Reading directories, which hold any names. */
#include "system.h"

/* Each entry replaces the one before it, and ends with its directory. */
struct __dirstream {
  int descriptor;
  /* As for a stream, so that little else passes for a directory. */
  const char *methods;
  struct dirent64 entry;
};

static const char directory_methods;

static DIR *new_directory(int descriptor) {
  require_known_abi();
  DIR *directory = __s2td_open_stream(sizeof *directory);
  directory->descriptor = descriptor;
  directory->methods = &directory_methods;
  holds(descriptor, directory);
  return directory;
}

int dirfd(DIR *directory) {
  __s2td_read(directory->methods, 1);
  uses(directory->descriptor);
  return directory->descriptor;
}

VALUE(DIR *, opendir, (const char *path), fails_at(path) ? NULL : new_directory(new_descriptor()))
VALUE(DIR *, fdopendir, (int file), fails_on(file) ? NULL : new_directory(file))
VALUE(long, telldir, (DIR *directory), dirfd(directory), any_up_to(LONG_MAX))
void rewinddir(DIR *directory) { dirfd(directory); }
void seekdir(DIR *directory, long position) { dirfd(directory); }

int closedir(DIR *directory) {
  if (!directory)
    return refuse(EINVAL);
  __s2td_read(directory->methods, 1);
  closes(directory->descriptor);
  __s2td_close_stream(directory);
  return system_fails() ? -1 : 0;
}

#define READ_ENTRY(_64)                                                                           \
  struct dirent##_64 *readdir##_64(DIR *directory) {                                              \
    dirfd(directory);                                                                             \
    if (!__s2td_choose_bool())                                                                    \
      return system_fails(), NULL;                                                                \
    struct dirent##_64 *entry = (struct dirent##_64 *)&directory->entry;                          \
    __s2td_write(entry, offsetof(struct dirent##_64, d_type));                                    \
    entry->d_type = (unsigned char)any_up_to(14);                                                 \
    __s2td_write_text(entry->d_name, any_between(1, NAME_MAX));                                   \
    __s2td_assume(entry->d_name[0] != '/');                                                       \
    return entry;                                                                                 \
  }

READ_ENTRY()
READ_ENTRY(64)

void qsort(void *array, size_t count, size_t size, int (*compare)(const void *, const void *));
void *realloc(void *block, size_t size);
int strcoll(const char *left, const char *right);

#define SCAN(_64)                                                                                 \
  int alphasort##_64(const struct dirent##_64 **left, const struct dirent##_64 **right) {         \
    return strcoll((*left)->d_name, (*right)->d_name);                                            \
  }                                                                                               \
  int scandir##_64(const char *path, struct dirent##_64 ***result,                                \
                   int (*keeps)(const struct dirent##_64 *),                                      \
                   int (*compare)(const struct dirent##_64 **, const struct dirent##_64 **)) {    \
    DIR *directory = opendir(path);                                                               \
    if (!directory)                                                                               \
      return -1;                                                                                  \
    struct dirent##_64 **kept = NULL, *entry;                                                     \
    size_t count = 0;                                                                             \
    while (count < MAX_COUNT && (entry = readdir##_64(directory)))                                \
      if (!keeps || keeps(entry)) {                                                               \
        __s2td_assume(kept = realloc(kept, (count + 1) * sizeof *kept));                          \
        __s2td_assume(kept[count] = malloc(sizeof *entry));                                       \
        *kept[count++] = *entry;                                                                  \
      }                                                                                           \
    closedir(directory);                                                                          \
    if (compare)                                                                                  \
      qsort(kept, count, sizeof *kept, (int (*)(const void *, const void *))compare);             \
    *result = kept;                                                                               \
    return (int)count;                                                                            \
  }

SCAN()
SCAN(64)

/* The paths that match are any. */
int glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found) {
  if (on_error || flags & (GLOB_APPEND | GLOB_DOOFFS | GLOB_ALTDIRFUNC))
    __s2td_unsupported("`glob` with a callback, GLOB_APPEND or GLOB_DOOFFS");
  length_of(pattern);
  found->gl_pathc = found->gl_offs = 0;
  found->gl_pathv = NULL;
  found->gl_flags = flags;
  if (system_fails())
    return flags & GLOB_NOCHECK ? GLOB_NOSPACE : (int)any_between(GLOB_NOSPACE, GLOB_NOMATCH);
  size_t count = any_between(1, MAX_COUNT);
  char **paths = malloc((count + 1) * sizeof *paths);
  __s2td_assume(paths);
  for (size_t i = 0; i < count; i++) {
    size_t length = any_between(1, MAX_COUNT);
    __s2td_assume(paths[i] = malloc(length + 1));
    __s2td_write_text(paths[i], length);
  }
  paths[count] = NULL;
  found->gl_pathc = count;
  found->gl_pathv = paths;
  return 0;
}

void globfree(glob_t *found) {
  for (size_t i = 0; found->gl_pathv && i < found->gl_pathc; i++)
    free(found->gl_pathv[i]);
  free(found->gl_pathv);
  found->gl_pathv = NULL;
}

int glob64(const char *pattern, int flags, int (*on_error)(const char *, int), glob64_t *found) {
  return glob(pattern, flags, on_error, (glob_t *)found);
}

void globfree64(glob64_t *found) { globfree((glob_t *)found); }
