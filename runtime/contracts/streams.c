/* Streams in memory, wide lines, and the words of C++'s streams. */
#include "../libc/stream.h"
#include "contract.h"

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
