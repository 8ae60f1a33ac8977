/* Requests on files by their paths. The file system has no state: any request may fail. */
#include "system.h"

STATUS(access, (const char *path, int mode), fails_at(path))
STATUS(euidaccess, (const char *path, int mode), fails_at(path))
ALIAS(eaccess, euidaccess);
STATUS(faccessat, (int at, const char *path, int mode, int flags), fails_with(at, path, flags))
STATUS(chdir, (const char *path), fails_at(path))
STATUS(fchdir, (int file), fails_on(file))
STATUS(chroot, (const char *path), fails_at(path))
STATUS(chmod, (const char *path, mode_t mode), fails_at(path))
STATUS(fchmod, (int file, mode_t mode), fails_on(file))
STATUS(fchmodat, (int at, const char *path, mode_t mode, int flags), fails_in(at, path))
STATUS(chown, (const char *path, uid_t user, gid_t group), fails_at(path))
STATUS(lchown, (const char *path, uid_t user, gid_t group), fails_at(path))
STATUS(fchown, (int file, uid_t user, gid_t group), fails_on(file))
STATUS(fchownat, (int at, const char *path, uid_t user, gid_t group, int flags), fails_with(at, path, flags))
STATUS(mkdir, (const char *path, mode_t mode), fails_at(path))
STATUS(mkdirat, (int at, const char *path, mode_t mode), fails_in(at, path))
STATUS(mkfifo, (const char *path, mode_t mode), fails_at(path))
STATUS(mkfifoat, (int at, const char *path, mode_t mode), fails_in(at, path))
STATUS(mknod, (const char *path, mode_t mode, dev_t device), fails_at(path))
STATUS(mknodat, (int at, const char *path, mode_t mode, dev_t device), fails_in(at, path))
STATUS(rmdir, (const char *path), fails_at(path))
STATUS(remove, (const char *path), fails_at(path))
STATUS(unlink, (const char *path), fails_at(path))
STATUS(unlinkat, (int at, const char *path, int flags), fails_in(at, path))
STATUS(rename, (const char *from, const char *to), fails_then_at(fails_at(from), to))
STATUS(renameat, (int in, const char *from, int at, const char *to), fails_then_in(fails_in(in, from), at, to))
STATUS(link, (const char *from, const char *to), fails_then_at(fails_at(from), to))
STATUS(linkat, (int in, const char *from, int at, const char *to, int flags),
       fails_then_in(fails_with(in, from, flags), at, to))
STATUS(symlink, (const char *target, const char *path), fails_then_at(fails_at(target), path))
STATUS(symlinkat, (const char *target, int at, const char *path), fails_then_in(fails_at(target), at, path))

#define reads_two(times) (times ? __s2td_read(times, 2 * sizeof *times) : (void)0)

STATUS(utime, (const char *path, const struct utimbuf *times), (reads_any(times), fails_at(path)))
STATUS(utimes, (const char *path, const struct timeval times[2]), (reads_two(times), fails_at(path)))
STATUS(futimes, (int file, const struct timeval times[2]), (reads_two(times), fails_on(file)))
ALIAS(lutimes, utimes);
STATUS(futimens, (int file, const struct timespec times[2]), (reads_two(times), fails_on(file)))
STATUS(utimensat, (int at, const char *path, const struct timespec times[2], int flags),
       (reads_two(times), fails_with(at, path, flags)))

mode_t umask(mode_t mask) {
  static int current = -1;
  mode_t previous = current < 0 ? (mode_t)any_up_to(0777) : (mode_t)current;
  current = (int)(mask & 0777);
  return previous;
}

/* A link's target is never empty, and gets no terminator. */
static size_t read_target(char *to, size_t size) {
  size_t length = any_between(1, PATH_MAX - 1);
  __s2td_assume(length <= size);
  __s2td_write(to, length);
  __s2td_assume((to[0] != 0) & (to[length - 1] != 0));
  return length;
}

REQUEST(ssize_t, readlink, (const char *path, char *to, size_t size), fails_at(path), read_target(to, size))
REQUEST(ssize_t, readlinkat, (int at, const char *path, char *to, size_t size),
        fails_with(at, path, AT_EMPTY_PATH), read_target(to, size))

/* An absolute path of fewer than `size` characters, in `to` or else in a block of `allocated` bytes
 * or of as many as it needs. */
static char *any_absolute_path(char *to, size_t size, size_t allocated) {
  size_t length = any_between(1, MAX_COUNT);
  __s2td_assume(length < size);
  if (!to && !(to = malloc(allocated ? allocated : length + 1)))
    return NULL;
  __s2td_write_text(to, length);
  to[0] = '/';
  return to;
}

VALUE(char *, getcwd, (char *to, size_t size),
      system_fails() ? NULL : any_absolute_path(to, to || size ? size : SIZE_MAX, size))
VALUE(char *, get_current_dir_name, (void), getcwd(NULL, 0))
VALUE(char *, realpath, (const char *path, char *to), fails_at(path) ? NULL : any_absolute_path(to, PATH_MAX, 0))
VALUE(char *, canonicalize_file_name, (const char *path), realpath(path, NULL))

/* Whether no file gets the name `pattern`, in which six characters before a suffix are replaced. */
static bool fails_to_name(char *pattern, int suffix) {
  size_t length = length_of(pattern);
  char *end = pattern + length - suffix;
  if (suffix < 0 || length < 6 + (size_t)suffix || !((end[-6] == 'X') & (end[-5] == 'X') & (end[-4] == 'X') & (end[-3] == 'X') &
                      (end[-2] == 'X') & (end[-1] == 'X')))
    return refuse(EINVAL);
  char after = *end;
  __s2td_write_text(end - 6, 6);
  *end = after;
  return system_fails();
}

REQUEST(int, mkstemp, (char *pattern), fails_to_name(pattern, 0), new_descriptor())
REQUEST(int, mkostemp, (char *pattern, int flags), fails_to_name(pattern, 0), new_descriptor())
VALUE(char *, mkdtemp, (char *pattern), fails_to_name(pattern, 0) ? NULL : pattern)
REQUEST(int, mkstemps, (char *pattern, int suffix), fails_to_name(pattern, suffix), new_descriptor())
VALUE(char *, mktemp, (char *pattern), fails_to_name(pattern, 0) ? *pattern = 0 : 0, pattern)
VALUE(char *, tmpnam, (char to[20]), system_fails() ? NULL : to ? (__s2td_write_text(to, 15), to) : any_text(15, 15))
ALIAS(mkstemps64, mkstemps);
ALIAS(mkstemp64, mkstemp);
ALIAS(mkostemp64, mkostemp);
