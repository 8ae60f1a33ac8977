/* The state of streams, streams in memory, wide lines, and the words of C++'s streams. */
#include "../libc/stream.h"
#include "contract.h"

/* Nothing here branches on what the system does, and nothing reads a stream's flags. */
static void may_fail(FILE *stream) {
  check_stream(stream);
  stream->failed = __s2td_choose_bool();
  any_errno();
}

int CONTRACT(feof)(FILE *stream) {
  check_stream(stream);
  return __s2td_choose_bool();
}

int CONTRACT(ferror)(FILE *stream) {
  may_fail(stream);
  return __s2td_choose_bool();
}

int CONTRACT(fputc)(int c, FILE *stream) {
  __s2td_use((unsigned char)c);
  may_fail(stream);
  stream->written = true;
  return (unsigned char)__s2td_choose_char() - __s2td_choose_bool();
}

size_t CONTRACT(fwrite)(const void *items, size_t size, size_t count, FILE *stream) {
  if (size == 0 || count == 0)
    return 0;
  __s2td_output(items, size * count);
  may_fail(stream);
  stream->written = true;
  return any_up_to(count);
}

/* Like a file, which may hold anything. Each use of it looks whether the bytes are still there. */
FILE *CONTRACT(fmemopen)(void *bytes, size_t size, const char *mode) {
  if (!bytes || mode[0] != 'r' || (mode[1] && (mode[1] != 'b' || mode[2])))
    __s2td_unsupported("a stream that writes to memory");
  __s2td_output(bytes, size);
  FILE *stream = __s2td_new_stream(-1);
  if (size)
    stream->methods = bytes;
  return stream;
}

wchar_t *CONTRACT(fgetws)(wchar_t *line, int size, FILE *stream) {
  if (size <= 0)
    return NULL;
  check_stream(stream);
  size_t length = any_up_to((size_t)size - 1);
  __s2td_write(line, length * sizeof *line);
  stream->returned = size > 1 ? EOF : stream->returned;
  stream->at_end = __s2td_choose_bool();
  stream->failed = __s2td_choose_bool();
  any_errno();
  if (__s2td_choose_bool())
    return NULL;
  line[length] = 0;
  return line;
}

void CONTRACT(__s2td_write_run)(char *to, size_t length, int delimiter) { __s2td_write(to, length); }
