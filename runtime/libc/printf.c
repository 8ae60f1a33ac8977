/* The `printf` family. Where a stream is printed to with a constant format and the result is not
 * used, the front end checks the arguments itself and none of this is called. */
#include "decimal.h"
#include "scanning.h"
#include "sink.h"

char *strerror(int error);

struct conversion {
  bool left, plus, space, alternate, zeros, has_precision;
  size_t width, precision;
};

/* Gives up if the next character goes where `source` is. */
static void require_elsewhere(const struct sink *sink, const char *source) {
  if (sink->length < sink->room && !sink->is_wide)
    require_distinct(sink->buffer + sink->length, source);
}

/* Puts a prefix, and a text led by zeros up to `digits`, in a field of the conversion's width. */
static void put_field(struct sink *sink, const struct conversion *conversion, const char *prefix,
                      const char *text, size_t length, size_t digits) {
  if (sink->ignored)
    return;
  size_t prefix_length = length_of(prefix);
  size_t total = prefix_length + (digits > length ? digits : length);
  if (!conversion->left)
    pad(sink, ' ', total, conversion->width);
  put(sink, prefix, prefix_length);
  pad(sink, '0', length, digits);
  put(sink, text, length);
  if (conversion->left)
    pad(sink, ' ', total, conversion->width);
}

static void put_number(struct sink *sink, const struct conversion *conversion, const char *prefix,
                       unsigned long long number, char kind) {
  if (sink->ignored)
    return;
  unsigned base = kind == 'o' ? 8 : kind == 'x' || kind == 'X' ? 16 : 10;
  char text[22];
  size_t length = 0;
  for (; number; number /= base) {
    char digit = (char)(number % base);
    text[sizeof text - ++length] = (char)(digit < 10 ? '0' + digit : kind - 'x' + 'a' + digit - 10);
  }
  size_t digits = conversion->has_precision ? conversion->precision : 1;
  if (kind == 'o' && conversion->alternate && digits <= length)
    digits = length + 1;
  bool fills = conversion->zeros && !conversion->left && !conversion->has_precision;
  if (fills && conversion->width > length_of(prefix) + digits)
    digits = conversion->width - length_of(prefix);
  put_field(sink, conversion, prefix, text + sizeof text - length, length, digits);
}

static void put_integer(struct sink *sink, const struct conversion *conversion, char kind,
                        size_t size, va_list *arguments) {
  unsigned long long number =
      size > sizeof(int) ? va_arg(*arguments, unsigned long long) : va_arg(*arguments, unsigned);
  __s2td_use(number);
  if (sink->ignored)
    return;
  unsigned long long max = ULLONG_MAX >> (64 - 8 * size);
  number &= max;
  const char *prefix = "";
  if ((kind == 'd' || kind == 'i') && number > max / 2) {
    number = max - number + 1;
    prefix = "-";
  } else if (kind == 'd' || kind == 'i') {
    prefix = conversion->plus ? "+" : conversion->space ? " " : "";
  } else if (conversion->alternate && number && (kind == 'x' || kind == 'X')) {
    prefix = kind == 'x' ? "0x" : "0X";
  }
  put_number(sink, conversion, prefix, number, kind);
}

/* Reads the flags, the width and the precision, and moves past them. */
static struct conversion read_conversion(const char **format, va_list *arguments) {
  struct conversion conversion = {0};
  for (;; ++*format) {
    char c = **format;
    if (c == '-')
      conversion.left = true;
    else if (c == '+')
      conversion.plus = true;
    else if (c == ' ')
      conversion.space = true;
    else if (c == '#')
      conversion.alternate = true;
    else if (c == '0')
      conversion.zeros = true;
    else if (c != '\'')
      break;
  }
  if (**format == '*') {
    ++*format;
    int width = va_arg(*arguments, int);
    conversion.left |= width < 0;
    conversion.width = width < 0 ? -(unsigned)width : (unsigned)width;
  } else {
    conversion.width = read_number(format);
  }
  if (**format == '.' && *++*format == '*') {
    ++*format;
    int precision = va_arg(*arguments, int);
    conversion.has_precision = precision >= 0;
    conversion.precision = (size_t)precision;
  } else if ((*format)[-1] == '.') {
    conversion.has_precision = true;
    conversion.precision = read_number(format);
  }
  return conversion;
}

static void put_float(struct sink *sink, const struct conversion *conversion, char kind, double number) {
  __s2td_use(__builtin_bit_cast(uint64_t, number));
  if (sink->ignored)
    return;
  const char *sign = __builtin_signbit(number) ? "-" : conversion->plus ? "+" : conversion->space ? " " : "";
  if (!__builtin_isfinite(number)) {
    const char *names = kind < 'a' ? "INFNAN" : "infnan";
    return put_field(sink, conversion, sign, names + 3 * __builtin_isnan(number), 3, 0);
  }
  size_t precision = conversion->has_precision ? conversion->precision : 6;
  char *text = __builtin_alloca(FLOAT_TEXT_SIZE + precision);
  size_t length = __s2td_float_text(text, __builtin_fabs(number), kind, precision, conversion->alternate);
  bool fills = conversion->zeros && !conversion->left && conversion->width;
  put_field(sink, conversion, sign, text, length, fills ? conversion->width - length_of(sign) : 0);
}

static void put_string(struct sink *sink, const struct conversion *conversion, const char *text) {
  size_t length = conversion->has_precision ? length_within(text, conversion->precision) : length_of(text);
  sink->has_string = true;
  if (length > 0)
    require_elsewhere(sink, text);
  if (!conversion->has_precision)
    require_elsewhere(sink, text + length);
  put_field(sink, conversion, "", text, length, 0);
}

static void put_wide_text(struct sink *sink, const struct conversion *conversion, const wchar_t *text, size_t length) {
  if (sink->ignored)
    return;
  pad(sink, ' ', length, conversion->left ? 0 : conversion->width);
  for (size_t i = 0; i < length; i++) {
    if (sink->is_wide)
      put_wide(sink, text[i]);
    else if (is_ascii(text[i]))
      pad(sink, (char)text[i], 0, 1);
    else
      return (void)(sink->is_invalid = true);
  }
  pad(sink, ' ', length, conversion->left ? conversion->width : 0);
}

/* Handles what follows a `%`, and gives the rest of the format. */
static const char *print_conversion(struct sink *sink, const char *format, va_list *arguments) {
  struct conversion conversion = read_conversion(&format, arguments);
  char modifier;
  size_t size = read_modifier(&format, &modifier);
  char kind = *format;
  if (is_integer_conversion(kind)) {
    put_integer(sink, &conversion, kind, size, arguments);
  } else if (kind == 's' && !modifier) {
    put_string(sink, &conversion, va_arg(*arguments, const char *));
  } else if ((kind == 's' && modifier == 'l') || kind == 'S') {
    const wchar_t *text = va_arg(*arguments, const wchar_t *);
    put_wide_text(sink, &conversion, text, __s2td_wcsnlen(text, conversion.has_precision ? conversion.precision : SIZE_MAX));
  } else if (kind == 'c' && !modifier) {
    char c = (char)va_arg(*arguments, int);
    __s2td_use((unsigned char)c);
    put_field(sink, &conversion, "", &c, 1, 0);
  } else if (kind == 'c' && modifier == 'l') {
    wchar_t c = va_arg(*arguments, wchar_t);
    __s2td_use((unsigned)c);
    put_wide_text(sink, &conversion, &c, 1);
  } else if (kind == 'p') {
    void *pointer = va_arg(*arguments, void *);
    if (!pointer)
      put_field(sink, &conversion, "", "(nil)", 5, 0);
    else if (!sink->ignored)
      put_number(sink, &conversion, "0x", (uintptr_t)pointer, 'x');
  } else if (kind == 'n' && !sink->ignored) {
    store_sized(va_arg(*arguments, void *), size, (long long)sink->length);
  } else if (kind == 'm') {
    if (!sink->ignored)
      put_string(sink, &conversion, strerror(__s2td_errno));
  } else if (kind == '%') {
    put(sink, "%", 1);
  } else if (!is_float_conversion(kind, modifier)) {
    __s2td_unsupported("a `printf` conversion that is unknown or has a number, or `%n` in output to a stream");
  } else if ((modifier == 'L' || (kind | 0x20) == 'a') && !sink->ignored) {
    __s2td_unsupported("the text of a `long double`, or of a float in hexadecimal");
  } else if (modifier == 'L') {
    (void)va_arg(*arguments, long double);
  } else {
    put_float(sink, &conversion, kind, va_arg(*arguments, double));
  }
  return format + 1;
}

int __s2td_print(struct sink *sink, const char *format, va_list given) {
  __s2td_assumption("the integers and pointers of a `printf` format have the types that it names, "
                    "if they come in a `va_list` or it is not a constant");
  va_list arguments;
  va_copy(arguments, given);
  use_up(given);
  while (*format && !sink->is_invalid) {
    size_t plain = 0;
    while (format[plain] && format[plain] != '%')
      plain++;
    put(sink, format, plain);
    format += plain;
    if (*format)
      format = print_conversion(sink, format + 1, &arguments);
  }
  va_end(arguments);
  if (sink->length <= INT_MAX && !sink->is_invalid)
    return (int)sink->length;
  __s2td_errno = sink->is_invalid ? EILSEQ : EOVERFLOW;
  return -1;
}

int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments) {
  struct sink sink = {.buffer = buffer, .room = size ? size - 1 : 0};
  int length = __s2td_print(&sink, format, arguments);
  if (size)
    buffer[sink.length < sink.room ? sink.length : sink.room] = 0;
  return length;
}

int vsprintf(char *buffer, const char *format, va_list arguments) {
  return vsnprintf(buffer, SIZE_MAX, format, arguments);
}

int vasprintf(char **result, const char *format, va_list arguments) {
  va_list again;
  va_copy(again, arguments);
  int length = vsnprintf(NULL, 0, format, arguments);
  char *buffer = length < 0 ? NULL : malloc((size_t)length + 1);
  if (buffer)
    vsprintf(*result = buffer, format, again);
  va_end(again);
  return buffer ? length : -1;
}

int vfprintf(FILE *stream, const char *format, va_list arguments) {
  int length = vsnprintf(NULL, 0, format, arguments);
  return output_fails(stream) ? -1 : length;
}

int vprintf(const char *format, va_list arguments) {
  return vfprintf(&__s2td_stdout, format, arguments);
}

int vdprintf(int descriptor, const char *format, va_list arguments) {
  int length = vsnprintf(NULL, 0, format, arguments);
  return fails_on(descriptor) ? -1 : length;
}

/* What the front end calls in place of a function that prints to a stream, if its result is not
 * used and its format is not a constant. */
int __s2td_check_vformat(const char *format, va_list arguments) {
  struct sink sink = {.ignored = true};
  __s2td_print(&sink, format, arguments);
  return 0;
}

VARIADIC(__s2td_check_format, __s2td_check_vformat(format, arguments), const char *format)
VARIADIC(printf, vprintf(format, arguments), const char *format)
VARIADIC(fprintf, vfprintf(stream, format, arguments), FILE *stream, const char *format)
VARIADIC(dprintf, vdprintf(descriptor, format, arguments), int descriptor, const char *format)
VARIADIC(sprintf, vsprintf(buffer, format, arguments), char *buffer, const char *format)
VARIADIC(asprintf, vasprintf(result, format, arguments), char **result, const char *format)
VARIADIC(snprintf, vsnprintf(buffer, size, format, arguments), char *buffer, size_t size,
         const char *format)
