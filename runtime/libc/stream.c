/* Opening, closing and positioning streams, and unformatted output. */
#include "stream.h"
#include "system.h"

static const char methods;

#define NEW_STREAM(number) {.returned = EOF, .descriptor = number, .methods = &methods}
FILE __s2td_stdin = NEW_STREAM(0), __s2td_stdout = NEW_STREAM(1);
static FILE standard_error = NEW_STREAM(2);
FILE *stdin = &__s2td_stdin, *stdout = &__s2td_stdout, *stderr = &standard_error;

FILE *__s2td_new_stream(int descriptor) {
  FILE *stream = __s2td_open_stream(sizeof *stream);
  stream->returned = EOF;
  stream->at_end = stream->failed = stream->written = false;
  stream->descriptor = descriptor;
  stream->memory = NULL;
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

static FILE *open_file(void) {
  FILE *stream = __s2td_new_stream(-1);
  if (__s2td_checks_handles() && !__s2td_checks_leaks())
    fileno(stream);
  return stream;
}

FILE *tmpfile(void) { return system_fails() ? NULL : open_file(); }

FILE *fdopen(int descriptor, const char *mode) {
  length_of(mode);
  if (fails_on(descriptor))
    return NULL;
  FILE *stream = __s2td_new_stream(descriptor);
  holds(descriptor, stream);
  return stream;
}

FILE *fopen(const char *path, const char *mode) {
  length_of(mode);
  return fails_at(path) ? NULL : open_file();
}

FILE *popen(const char *command, const char *mode) {
  length_of(command);
  length_of(mode);
  return tmpfile();
}

FILE *fmemopen(void *bytes, size_t size, const char *mode) {
  if (!bytes || mode[0] != 'r' || (mode[1] && (mode[1] != 'b' || mode[2])))
    __s2td_unsupported("a stream that writes to memory");
  FILE *stream = __s2td_new_stream(-1);
  stream->memory = __s2td_allocate_static(sizeof *stream->memory);
  *stream->memory = (struct memory){bytes, size, 0};
  return stream;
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

int __s2td_any_ending(void);

int pclose(FILE *stream) { return fclose(stream) ? -1 : __s2td_any_ending(); }

/* A stream that cannot be opened again stays allocated, and is good only for `fclose`. */
FILE *freopen(const char *path, const char *mode, FILE *stream) {
  check_stream(stream);
  length_of(mode);
  stream->returned = EOF;
  stream->memory = NULL;
  stream->at_end = stream->failed = stream->written = false;
  return (path ? fails_at(path) : system_fails()) ? NULL : stream;
}

ALIAS(freopen64, freopen);

/* The lock of a stream is never held by another thread. */
void flockfile(FILE *stream) { check_stream(stream); }
int ftrylockfile(FILE *stream) { return check_stream(stream), 0; }
ALIAS(funlockfile, flockfile);
ALIAS(setlinebuf, flockfile);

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

static int seek_in(struct memory *memory, int64_t offset, int origin) {
  offset += (int64_t)(origin == SEEK_SET ? 0 : origin == SEEK_CUR ? memory->position : memory->size);
  if ((uint64_t)offset > memory->size)
    return refuse(EINVAL);
  memory->position = (size_t)offset;
  return 0;
}

int fseeko64(FILE *stream, off64_t offset, int origin) {
  if (stream->memory) {
    if (seek_in(stream->memory, offset - (origin == SEEK_CUR && stream->returned != EOF), origin))
      return -1;
  } else {
    may_forget_returned(stream);
    if (stream_fails(stream))
      return -1;
  }
  stream->returned = EOF;
  stream->at_end = false;
  return 0;
}

long ftell(FILE *stream) {
  if (stream->memory)
    return (long)stream->memory->position - (stream->returned != EOF);
  return stream_fails(stream) ? -1 : (long)any_up_to(LONG_MAX);
}

VALUE(int, fseek, (FILE *stream, long offset, int origin), fseeko64(stream, offset, origin))
VALUE(off64_t, ftello64, (FILE *stream), ftell(stream))
VALUE(int, fgetpos, (FILE *stream, fpos_t *place), fill(place), (place->__pos = ftell(stream)) < 0 ? -1 : 0)
VALUE(int, fsetpos, (FILE *stream, const fpos_t *place), fseek(stream, place->__pos, SEEK_SET))
ALIAS(fseeko, fseek);
ALIAS(ftello, ftell);

void rewind(FILE *stream) {
  fseek(stream, 0, SEEK_SET);
  clearerr(stream);
}

/* Each later use of the stream looks whether a buffer of the program's own is still there. */
int setvbuf(FILE *stream, char *buffer, int mode, size_t size) {
  int result = fflush(stream);
  if (buffer && size && mode != _IONBF) {
    __s2td_assumption("a buffer given to a stream is left alone, and outlives the stream's last output");
    __s2td_clear(buffer, size);
    stream->methods = buffer;
  }
  return result;
}

void setbuffer(FILE *stream, char *buffer, size_t size) { setvbuf(stream, buffer, 0, size); }
void setbuf(FILE *stream, char *buffer) { setbuffer(stream, buffer, BUFSIZ); }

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

