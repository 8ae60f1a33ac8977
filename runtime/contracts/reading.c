/* Input from streams. */
#include "../libc/format.h"
#include "contract.h"

void *realloc(void *block, size_t size);

/* The input may have ended, or failed. */
static void may_end(FILE *stream) {
  stream->at_end = __s2td_choose_bool();
  stream->failed = __s2td_choose_bool();
  any_errno();
}

int CONTRACT(fgetc)(FILE *stream) {
  check_stream(stream);
  int returned = stream->returned;
  stream->returned = EOF;
  if (returned != EOF)
    return returned;
  if (__s2td_choose_bool())
    return (int)any_up_to(UCHAR_MAX);
  may_end(stream);
  return EOF;
}

static void take_line(FILE *stream, char *to, size_t length) {
  __s2td_write(to, length);
  to[length] = 0;
  stream->returned = EOF;
  may_end(stream);
}

char *CONTRACT(fgets)(char *line, int size, FILE *stream) {
  if (size <= 0)
    return NULL;
  if (size == 1) {
    line[0] = 0;
    return line;
  }
  check_stream(stream);
  size_t length = any_up_to((size_t)size - 1);
  if (length == 0) {
    may_end(stream);
    return NULL;
  }
  take_line(stream, line, length);
  return __s2td_choose_bool() ? line : NULL;
}

enum { FIRST_LINE_SIZE = 120 };

ptrdiff_t CONTRACT(getdelim)(char **line, size_t *size, int delimiter, FILE *stream) {
  __s2td_use((unsigned char)delimiter);
  if (!*line || *size == 0) {
    *size = FIRST_LINE_SIZE;
    if (!(*line = malloc(FIRST_LINE_SIZE)))
      return -1;
  }
  check_stream(stream);
  size_t length = any_up_to(PTRDIFF_MAX - 1);
  if (*size <= length) {
    size_t capacity = any_up_to(PTRDIFF_MAX);
    __s2td_assume(capacity > length);
    char *grown = realloc(*line, capacity);
    if (!grown)
      return -1;
    *line = grown;
    *size = capacity;
  }
  if (length == 0) {
    may_end(stream);
    return -1;
  }
  take_line(stream, *line, length);
  return (ptrdiff_t)length;
}

/* Stores what one conversion reads, unless `to` is null. Gives the rest of the format. */
static const char *convert(const char *format, va_list *to) {
  size_t width = read_number(&format);
  char modifier;
  size_t size = read_modifier(&format, &modifier);
  char kind = *format++;
  if (kind == '[') {
    format += *format == '^';
    format += *format == ']';
    while (*format++ != ']')
      ;
  }
  bool is_text = kind == 's' || kind == '[' || kind == 'c';
  bool is_signed = kind == 'd' || kind == 'i';
  bool is_integer = is_signed || kind == 'u' || kind == 'o' || kind == 'x' || kind == 'X';
  if (is_text ? modifier : !is_integer && !is_float_conversion(kind, modifier))
    __s2td_unsupported("this `scanf` conversion");
  if (!to)
    return format;
  char *target = va_arg(*to, void *);
  if (kind == 'c') {
    __s2td_write(target, width ? width : 1);
  } else if (is_text) {
    size_t length = 1 + any_up_to((width ? width : INT_MAX) - 1);
    __s2td_write(target, length);
    target[length] = 0;
  } else if (is_integer && size == sizeof(int) && is_signed) {
    *(int *)target = __s2td_choose_int();
  } else if (is_integer && size == sizeof(int)) {
    *(unsigned *)target = (unsigned)any_up_to(UINT_MAX);
  } else if (is_integer && size == sizeof(uint64_t) && is_signed) {
    *(uint64_t *)target = __s2td_choose_wide() - INT64_MAX - 1;
  } else if (is_integer && size == sizeof(uint64_t)) {
    *(uint64_t *)target = __s2td_choose_wide();
  } else if (is_integer) {
    __s2td_write(target, size);
  } else {
    __s2td_write(target, modifier == 'L' ? sizeof(long double) : modifier ? sizeof(double) : sizeof(float));
  }
  return format;
}

/* Unlike the model, it takes a stream in memory too, as one that may hold anything. */
int CONTRACT(vfscanf)(FILE *stream, const char *format, va_list given) {
  va_list arguments;
  va_copy(arguments, given);
  use_up(given);
  check_stream(stream);
  if (stream->returned != EOF)
    __s2td_unsupported("`scanf` after `ungetc`");
  int stored = 0;
  while (*format) {
    if (*format++ != '%')
      continue;
    if (*format == '%') {
      format++;
    } else if (__s2td_choose_bool()) {
      break;
    } else if (*format == '*') {
      format = convert(format + 1, NULL);
    } else {
      format = convert(format, &arguments);
      stored++;
    }
  }
  va_end(arguments);
  may_end(stream);
  return stored ? stored : -(int)any_up_to(1);
}
