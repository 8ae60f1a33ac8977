/* Unformatted input from streams. */
#include "stream.h"

void *realloc(void *block, size_t size);

/* Stores bytes that the stream has. */
static void deliver(FILE *stream, char *to, size_t length) {
  struct memory *memory = stream->memory;
  if (!memory)
    return __s2td_write(to, length);
  __builtin_memmove(to, memory->bytes + memory->position, length);
  memory->position += length;
}

int fgetc(FILE *stream) {
  check_stream(stream);
  int returned = stream->returned;
  if (returned != EOF) {
    stream->returned = EOF;
    return returned;
  }
  struct memory *memory = stream->memory;
  if (memory && memory->position < memory->size)
    return (unsigned char)memory->bytes[memory->position++];
  if (!memory && !stream->at_end && !__s2td_choose_bool())
    return (unsigned char)__s2td_choose_char();
  end_input(stream);
  return EOF;
}

int getc(FILE *stream) { return fgetc(stream); }

int getchar(void) { return fgetc(&__s2td_stdin); }

int ungetc(int c, FILE *stream) {
  if (c == EOF)
    return EOF;
  check_stream(stream);
  if (stream->returned != EOF)
    __s2td_unsupported("a second `ungetc` in a row");
  stream->at_end = false;
  return stream->returned = (unsigned char)c;
}

/* How many of `wanted` bytes, at least one, there are to read up to a delimiter, which may be EOF. */
static size_t available(FILE *stream, size_t wanted, int delimiter) {
  check_stream(stream);
  size_t least = stream->returned != EOF;
  const struct memory *memory = stream->memory;
  if (memory) {
    bool has_ended = least && stream->returned == delimiter;
    for (size_t at = memory->position; !has_ended && least < wanted && at < memory->size; least++)
      has_ended = (unsigned char)memory->bytes[at++] == delimiter;
    return least;
  }
  return stream->at_end ? 0 : least + any_up_to(wanted - least);
}

/* Stores the next `length` bytes. */
static void take(FILE *stream, char *to, size_t length) {
  bool has_returned = stream->returned != EOF;
  if (has_returned)
    to[0] = (char)fgetc(stream);
  deliver(stream, to + has_returned, length - has_returned);
}

size_t fread(void *items, size_t size, size_t count, FILE *stream) {
  if (size == 0 || count == 0)
    return 0;
  /* For a large request, glibc looks past an end that it has already met. */
  bool looks_again = stream->at_end && !stream->memory && __s2td_choose_bool();
  size_t length = looks_again ? any_up_to(size * count) : available(stream, size * count, EOF);
  take(stream, items, length);
  if (length == size * count)
    return count;
  end_input(stream);
  return length / size;
}

/* Stores a line of `length` bytes, at least one, that only its delimiter or the end cuts short. */
static void take_line(FILE *stream, char *to, size_t length, int delimiter, bool is_full) {
  take(stream, to, length);
  for (size_t i = 0; i + 1 < length; i++)
    __s2td_assume(to[i] != (char)delimiter);
  to[length] = 0;
  if (!is_full && to[length - 1] != (char)delimiter)
    end_input(stream);
}

char *fgets(char *line, int size, FILE *stream) {
  if (size <= 0)
    return NULL;
  if (size == 1) {
    line[0] = 0;
    return line;
  }
  size_t room = (size_t)size - 1, length = available(stream, room, '\n');
  if (length == 0) {
    end_input(stream);
    return NULL;
  }
  take_line(stream, line, length, '\n', length == room);
  return stream->failed && __s2td_choose_bool() ? NULL : line;
}

char *gets(char *line) { return fgets(line, INT_MAX, &__s2td_stdin); }

enum { FIRST_LINE_SIZE = 120 };

ptrdiff_t getdelim(char **line, size_t *size, int delimiter, FILE *stream) {
  /* glibc allocates even when there is nothing to read, and drops a buffer whose size is zero. */
  if (!*line || *size == 0) {
    *size = FIRST_LINE_SIZE;
    if (!(*line = malloc(FIRST_LINE_SIZE)))
      return -1;
  }
  size_t length = available(stream, PTRDIFF_MAX - 1, (unsigned char)delimiter);
  if (*size <= length) {
    /* Each time that the buffer is too small, it is at least doubled. */
    size_t capacity = length + 1 + any_up_to(length - 1);
    __s2td_assume((capacity >= 2 * *size) & (capacity <= PTRDIFF_MAX));
    char *grown = realloc(*line, capacity);
    if (!grown)
      return -1;
    *line = grown;
    *size = capacity;
  }
  if (length == 0) {
    end_input(stream);
    return -1;
  }
  take_line(stream, *line, length, delimiter, false);
  return (ptrdiff_t)length;
}

ptrdiff_t getline(char **line, size_t *size, FILE *stream) {
  return getdelim(line, size, '\n', stream);
}

ALIAS(__getdelim, getdelim);
