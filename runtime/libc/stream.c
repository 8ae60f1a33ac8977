/* Opening, closing and positioning streams, and unformatted output. */
#include "stream.h"

static const char methods;

#define NEW_STREAM(number) {.returned = EOF, .descriptor = number, .methods = &methods}
FILE __s2td_stdin = NEW_STREAM(0), __s2td_stdout = NEW_STREAM(1);
static FILE standard_error = NEW_STREAM(2);
FILE *stdin = &__s2td_stdin, *stdout = &__s2td_stdout, *stderr = &standard_error;

static FILE *new_stream(int descriptor) {
  FILE *stream = __s2td_open_stream(sizeof *stream);
  stream->returned = EOF;
  stream->at_end = stream->failed = stream->written = false;
  stream->descriptor = descriptor;
  stream->methods = &methods;
  return stream;
}

int fileno(FILE *stream) {
  check_stream(stream);
  if (stream->descriptor < 0) {
    stream->descriptor = new_descriptor();
    holds(stream->descriptor, stream);
  }
  return stream->descriptor;
}

FILE *tmpfile(void) {
  if (system_fails())
    return NULL;
  FILE *stream = new_stream(-1);
  if (__s2td_checks_handles() && !__s2td_checks_leaks())
    fileno(stream);
  return stream;
}

FILE *fdopen(int descriptor, const char *mode) {
  length_of(mode);
  if (fails_on(descriptor))
    return NULL;
  FILE *stream = new_stream(descriptor);
  holds(descriptor, stream);
  return stream;
}

FILE *fopen(const char *path, const char *mode) {
  length_of(path);
  length_of(mode);
  return tmpfile();
}

ALIAS(fopen64, fopen);
ALIAS(tmpfile64, tmpfile);

int fclose(FILE *stream) {
  bool fails = stream_fails(stream);
  closes(stream->descriptor);
  if (stream != &__s2td_stdin && stream != &__s2td_stdout && stream != &standard_error)
    __s2td_close_stream(stream);
  return fails ? EOF : 0;
}

static void may_forget_returned(FILE *stream) {
  if (stream->returned != EOF && __s2td_choose_bool())
    stream->returned = EOF;
}

int fflush(FILE *stream) {
  if (!stream)
    return system_fails() ? EOF : 0;
  may_forget_returned(stream);
  return stream_fails(stream) ? EOF : 0;
}

int feof(FILE *stream) {
  check_stream(stream);
  return stream->at_end;
}

int ferror(FILE *stream) {
  check_stream(stream);
  return stream->failed || (stream->written && stream_fails(stream));
}

void clearerr(FILE *stream) {
  check_stream(stream);
  stream->at_end = stream->failed = stream->written = false;
}

/* What output whose result is ignored does to its stream. */
void __s2td_print_to(FILE *stream) {
  check_stream(stream);
  stream->written = true;
}

int fseek(FILE *stream, long offset, int origin) {
  may_forget_returned(stream);
  if (stream_fails(stream))
    return -1;
  stream->returned = EOF;
  stream->at_end = false;
  return 0;
}

long ftell(FILE *stream) { return stream_fails(stream) ? -1 : (long)any_up_to(LONG_MAX); }

int fseeko(FILE *stream, long offset, int origin) { return fseek(stream, offset, origin); }

long ftello(FILE *stream) { return ftell(stream); }

void rewind(FILE *stream) {
  fseek(stream, 0, 0);
  clearerr(stream);
}

int setvbuf(FILE *stream, char *buffer, int mode, size_t size) {
  if (buffer)
    __s2td_unsupported("a stream with a buffer of the program's own");
  return fflush(stream);
}

void setbuf(FILE *stream, char *buffer) { setvbuf(stream, buffer, 0, 0); }

int fputc(int c, FILE *stream) {
  __s2td_use((unsigned char)c);
  return output_fails(stream) ? EOF : (unsigned char)c;
}

int putc(int c, FILE *stream) { return fputc(c, stream); }

int putchar(int c) { return fputc(c, &__s2td_stdout); }

int fputs(const char *string, FILE *stream) {
  length_of(string);
  return output_fails(stream) ? EOF : (int)any_up_to(INT_MAX);
}

int puts(const char *string) { return fputs(string, &__s2td_stdout); }

size_t fwrite(const void *items, size_t size, size_t count, FILE *stream) {
  if (size == 0 || count == 0)
    return 0;
  __s2td_output(items, size * count);
  return output_fails(stream) ? any_up_to(count - 1) : count;
}

void perror(const char *prefix) {
  if (prefix)
    length_of(prefix);
  standard_error.written = true;
}

int remove(const char *path) {
  length_of(path);
  return system_fails() ? -1 : 0;
}

int rename(const char *from, const char *to) {
  length_of(to);
  return remove(from);
}
