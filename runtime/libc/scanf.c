/* `scanf` from streams: it may stop at any conversion, and what it stores is arbitrary. */
#include "format.h"

static void store_string(char *to, size_t width) {
  size_t length = 1 + any_up_to((width ? width : INT_MAX) - 1);
  __s2td_write(to, length);
  to[length] = 0;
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
  bool is_integer =
      kind == 'd' || kind == 'i' || kind == 'u' || kind == 'o' || kind == 'x' || kind == 'X';
  if (is_text ? modifier : !is_integer && !is_float_conversion(kind))
    __s2td_unsupported("a `scanf` conversion other than d, i, o, u, x, c, s, [, a, e, f and g");
  if (!to)
    return format;
  void *target = va_arg(*to, void *);
  if (is_integer)
    __s2td_write(target, size);
  else if (kind == 'c')
    __s2td_write(target, width ? width : 1);
  else if (is_text)
    store_string(target, width);
  else
    __s2td_write(target, modifier == 'L' ? sizeof(long double)
                         : modifier     ? sizeof(double)
                                        : sizeof(float));
  return format;
}

int vfscanf(FILE *stream, const char *format, va_list given) {
  va_list arguments;
  va_copy(arguments, given);
  int stored = 0;
  bool stopped = false;
  if (stream->returned != EOF)
    __s2td_unsupported("`scanf` after `ungetc`");
  while (*format && !stopped) {
    if (*format++ != '%')
      continue;
    if (*format == '%') {
      format++;
    } else if (stream->at_end || __s2td_choose_bool()) {
      stopped = true;
    } else if (*format == '*') {
      format = convert(format + 1, NULL);
    } else {
      format = convert(format, &arguments);
      stored++;
    }
  }
  va_end(arguments);
  if (!stream->at_end && !__s2td_choose_bool())
    return stored;
  end_input(stream);
  return stored == 0 && (stopped || __s2td_choose_bool()) ? EOF : stored;
}

int vscanf(const char *format, va_list arguments) {
  return vfscanf(&__s2td_stdin, format, arguments);
}

int fscanf(FILE *stream, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int stored = vfscanf(stream, format, arguments);
  va_end(arguments);
  return stored;
}

int scanf(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int stored = vscanf(format, arguments);
  va_end(arguments);
  return stored;
}
