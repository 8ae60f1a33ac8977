/* The wide forms of `printf`, `scanf` and `strftime`, which pass a narrow copy of their format on. */
#include "sink.h"

int vfscanf(FILE *stream, const char *format, va_list arguments);
int vsscanf(const char *text, const char *format, va_list arguments);

static char *narrow(char *to, const wchar_t *from) {
  size_t i = 0;
  do {
    if (!is_ascii(from[i]))
      __s2td_unsupported("a wide format or a scanned wide string that is not ASCII");
    to[i] = (char)from[i];
  } while (from[i++]);
  return to;
}

#define NARROW(text) narrow(__builtin_alloca(__s2td_wcsnlen(text, SIZE_MAX) + 1), text)

/* The interpreter knows this name: a failure here gives unknown, and is no bug. */
static void require_whole_buffer(const wchar_t *buffer, size_t size) {
  __s2td_read(buffer, bytes_of(size, sizeof *buffer));
}

int vswprintf(wchar_t *buffer, size_t size, const wchar_t *format, va_list arguments) {
  if (size == 0)
    return -1;
  buffer[0] = 0;
  struct sink sink = {.buffer = (char *)buffer, .room = size - 1, .is_wide = true};
  int length = __s2td_print(&sink, NARROW(format), arguments);
  /* A text that does not fit is an error, and gets no terminator. */
  if (sink.length > sink.room)
    return -1;
  buffer[sink.length] = 0;
  /* Code for Windows gives `%s` a wide string. That is undefined, and may fit only because glibc
   * takes it for a string of one character. */
  if (sink.has_string)
    require_whole_buffer(buffer, size);
  return length;
}

int vfwprintf(FILE *stream, const wchar_t *format, va_list arguments) {
  struct sink sink = {.is_wide = true};
  int length = __s2td_print(&sink, NARROW(format), arguments);
  return output_fails(stream) ? -1 : length;
}

int vwprintf(const wchar_t *format, va_list arguments) { return vfwprintf(&__s2td_stdout, format, arguments); }
int vfwscanf(FILE *stream, const wchar_t *format, va_list arguments) { return vfscanf(stream, NARROW(format), arguments); }
int vwscanf(const wchar_t *format, va_list arguments) { return vfwscanf(&__s2td_stdin, format, arguments); }

int vswscanf(const wchar_t *text, const wchar_t *format, va_list arguments) {
  return vsscanf(NARROW(text), NARROW(format), arguments);
}

VARIADIC(wprintf, vwprintf(format, arguments), const wchar_t *format)
VARIADIC(fwprintf, vfwprintf(stream, format, arguments), FILE *stream, const wchar_t *format)
VARIADIC(swprintf, vswprintf(buffer, size, format, arguments), wchar_t *buffer, size_t size, const wchar_t *format)
VARIADIC(wscanf, vwscanf(format, arguments), const wchar_t *format)
VARIADIC(fwscanf, vfwscanf(stream, format, arguments), FILE *stream, const wchar_t *format)
VARIADIC(swscanf, vswscanf(text, format, arguments), const wchar_t *text, const wchar_t *format)

size_t strftime(char *text, size_t size, const char *format, const struct tm *date);

size_t wcsftime(wchar_t *to, size_t size, const wchar_t *format, const struct tm *date) {
  char *text = __builtin_alloca(size);
  size_t length = strftime(text, size, NARROW(format), date);
  for (size_t i = 0; size && i <= length; i++)
    to[i] = i < length ? text[i] : 0;
  return length;
}
