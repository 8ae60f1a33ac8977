/* The functions that `_FORTIFY_SOURCE` calls. Each does what the plain one does, which s2td checks
 * anyway, and fails where glibc's would abort: if it is promised more room than its buffer has. */
#include "format.h"

/* `call` is of the plain function, which has all but the last of `params`. */
#define FORTIFIED(type, name, promised, call, ...)                                                \
  type name(__VA_ARGS__);                                                                         \
  type __##name##_chk(__VA_ARGS__, size_t room) {                                                 \
    type result = name call;                                                                      \
    require_room(promised, room);                                                                 \
    return result;                                                                                \
  }

#define require_room(promised, room)                                                              \
  ((size_t)(promised) > room ? __s2td_out_of_bounds("a size exceeds the buffer that it is given with") : (void)0)

FORTIFIED(void *, memcpy, size, (to, from, size), void *to, const void *from, size_t size)
FORTIFIED(void *, mempcpy, size, (to, from, size), void *to, const void *from, size_t size)
FORTIFIED(void *, memmove, size, (to, from, size), void *to, const void *from, size_t size)
FORTIFIED(void *, memset, size, (to, byte, size), void *to, int byte, size_t size)
FORTIFIED(char *, strcpy, 0, (to, from), char *to, const char *from)
FORTIFIED(char *, stpcpy, 0, (to, from), char *to, const char *from)
FORTIFIED(char *, strcat, 0, (to, from), char *to, const char *from)
FORTIFIED(char *, strncpy, size, (to, from, size), char *to, const char *from, size_t size)
FORTIFIED(char *, stpncpy, size, (to, from, size), char *to, const char *from, size_t size)
FORTIFIED(char *, strncat, 0, (to, from, size), char *to, const char *from, size_t size)
FORTIFIED(size_t, strlcpy, size, (to, from, size), char *to, const char *from, size_t size)
FORTIFIED(size_t, strlcat, size, (to, from, size), char *to, const char *from, size_t size)
FORTIFIED(wchar_t *, wcscpy, 0, (to, from), wchar_t *to, const wchar_t *from)
FORTIFIED(wchar_t *, wcscat, 0, (to, from), wchar_t *to, const wchar_t *from)
FORTIFIED(wchar_t *, wcsncpy, size, (to, from, size), wchar_t *to, const wchar_t *from, size_t size)
FORTIFIED(wchar_t *, wcsncat, 0, (to, from, size), wchar_t *to, const wchar_t *from, size_t size)
FORTIFIED(wchar_t *, wmemcpy, size, (to, from, size), wchar_t *to, const wchar_t *from, size_t size)
FORTIFIED(wchar_t *, wmemmove, size, (to, from, size), wchar_t *to, const wchar_t *from, size_t size)
FORTIFIED(wchar_t *, wmemset, size, (to, c, size), wchar_t *to, wchar_t c, size_t size)
FORTIFIED(size_t, mbstowcs, size, (to, from, size), wchar_t *to, const char *from, size_t size)
FORTIFIED(size_t, wcstombs, size, (to, from, size), char *to, const wchar_t *from, size_t size)
FORTIFIED(ssize_t, read, size, (file, to, size), int file, void *to, size_t size)
FORTIFIED(ssize_t, pread, size, (file, to, size, at), int file, void *to, size_t size, off_t at)
FORTIFIED(ssize_t, pread64, size, (file, to, size, at), int file, void *to, size_t size, off64_t at)
FORTIFIED(ssize_t, readlink, size, (path, to, size), const char *path, char *to, size_t size)
FORTIFIED(char *, getcwd, size, (to, size), char *to, size_t size)
FORTIFIED(char *, realpath, PATH_MAX, (path, to), const char *path, char *to)
FORTIFIED(int, gethostname, size, (to, size), char *to, size_t size)
FORTIFIED(int, poll, count * sizeof *files, (files, count, timeout), struct pollfd *files, nfds_t count, int timeout)

char *fgets(char *line, int size, FILE *stream);
size_t fread(void *items, size_t size, size_t count, FILE *stream);
ssize_t recv(int file, void *to, size_t size, int flags);
int vfprintf(FILE *stream, const char *format, va_list arguments);
int vdprintf(int file, const char *format, va_list arguments);
int vsprintf(char *buffer, const char *format, va_list arguments);
int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments);
int vasprintf(char **result, const char *format, va_list arguments);

void __explicit_bzero_chk(void *to, size_t size, size_t room) { __memset_chk(to, 0, size, room); }
char *__fgets_chk(char *line, size_t room, int size, FILE *stream) { return fgets(line, size, stream); }

size_t __fread_chk(void *items, size_t room, size_t size, size_t count, FILE *stream) {
  require_room(bytes_of(count, size), room);
  return fread(items, size, count, stream);
}

ssize_t __recv_chk(int file, void *to, size_t size, size_t room, int flags) {
  require_room(size, room);
  return recv(file, to, size, flags);
}

long __fdelt_chk(long file) {
  require_room(file, sizeof(fd_set) * CHAR_BIT - 1);
  return file / (long)(sizeof(long) * CHAR_BIT);
}

/* Defines both forms of a function with a format. */
#define PRINTS(name, call, ...)                                                                   \
  int __v##name##_chk(__VA_ARGS__, const char *format, va_list arguments) { return call; }        \
  VARIADIC(__##name##_chk, call, __VA_ARGS__, const char *format)

PRINTS(printf, vfprintf(&__s2td_stdout, format, arguments), int flag)
PRINTS(fprintf, vfprintf(stream, format, arguments), FILE *stream, int flag)
PRINTS(dprintf, vdprintf(file, format, arguments), int file, int flag)
PRINTS(asprintf, vasprintf(result, format, arguments), char **result, int flag)
PRINTS(sprintf, vsprintf(to, format, arguments), char *to, int flag, size_t room)
PRINTS(snprintf, (require_room(size, room), vsnprintf(to, size, format, arguments)), char *to, size_t size,
       int flag, size_t room)
