/* Formatted output: how long the text is, and what it is made from. */
#include "../libc/format.h"
#include "contract.h"

struct text {
  const char *buffer;
  size_t length;
  /* How many bytes of the buffer lie below every string that is printed. */
  size_t clear;
  bool has_zero;
};

/* The number of digits, up to `most`. Each comparison adds one or nothing, so none is a branch. */
static size_t digits_of(unsigned long long number, unsigned base, size_t most) {
  size_t digits = 1;
  for (unsigned long long power = base; --most; power *= base)
    digits += number >= power;
  return digits;
}

static size_t signed_length(long long number, size_t most) {
  size_t length = 1u + (number < 0);
  for (long long power = 10; --most; power *= 10)
    length += (number >= power) | (number <= -power);
  return length;
}

static size_t larger(size_t left, size_t right) { return !right || left >= right ? left : right; }

/* A width or a precision, which is -1 if an argument says that there is none. */
static long long read_amount(const char **format, va_list *arguments) {
  if (**format != '*')
    return (long long)read_number(format);
  ++*format;
  return va_arg(*arguments, int);
}

static size_t string_length(struct text *text, const char *string, long long precision) {
  size_t length = precision < 0 ? length_of(string) : length_within(string, (size_t)precision);
  if (text->buffer && __s2td_primitive_same_block(text->buffer, string)) {
    size_t clear = string + length < text->buffer ? SIZE_MAX
                   : string < text->buffer        ? 0
                                                  : (size_t)(string - text->buffer);
    text->clear = clear < text->clear ? clear : text->clear;
  }
  return length;
}

static size_t integer_length(char kind, size_t size, bool is_plain, long long precision, va_list *arguments) {
  bool is_wide = size > sizeof(int), is_signed = kind == 'd' || kind == 'i';
  unsigned long long number = is_wide ? va_arg(*arguments, unsigned long long) : va_arg(*arguments, unsigned);
  __s2td_use(number);
  if (!is_plain || precision >= 0 || size < sizeof(int) || kind == 'o')
    return any_up_to(larger(3 * size, precision < 0 ? 0 : (size_t)precision) + 2);
  if (is_signed)
    return signed_length(is_wide ? (long long)number : (int)number, is_wide ? 19 : 10);
  return kind == 'u' ? digits_of(number, 10, is_wide ? 20 : 10) : digits_of(number, 16, 2 * size);
}

/* Handles what follows a `%`, and gives the rest of the format. */
static const char *convert(struct text *text, const char *format, va_list *arguments) {
  bool is_plain = true;
  for (; *format == '-' || *format == '0' || *format == '+' || *format == ' ' || *format == '#'; format++)
    is_plain &= *format == '-' || *format == '0';
  long long width = read_amount(&format, arguments), precision = -1;
  if (*format == '.') {
    format++;
    precision = read_amount(&format, arguments);
  }
  char modifier;
  size_t size = read_modifier(&format, &modifier), length;
  char kind = *format;
  if (kind == 'd' || kind == 'i' || kind == 'u' || kind == 'o' || kind == 'x' || kind == 'X') {
    length = integer_length(kind, size, is_plain, precision, arguments);
  } else if (kind == 's' && !modifier) {
    length = string_length(text, va_arg(*arguments, const char *), precision);
  } else if (kind == 'c' && !modifier) {
    char c = (char)va_arg(*arguments, int);
    __s2td_use((unsigned char)c);
    text->has_zero |= c == 0;
    length = 1;
  } else if (kind == 'p' && precision < 0) {
    __s2td_use((uintptr_t)va_arg(*arguments, void *));
    length = 3 + any_up_to(2 * sizeof(void *));
  } else if (kind == '%') {
    length = 1;
    width = 0;
  } else if (is_float_conversion(kind, modifier) && modifier != 'L') {
    __s2td_use(__builtin_bit_cast(uint64_t, va_arg(*arguments, double)));
    /* The largest double has 309 digits. */
    size_t whole = kind == 'f' || kind == 'F' ? 309 : 23;
    length = 1 + any_up_to(whole + 1 + (precision < 0 ? 6 : (size_t)precision));
  } else {
    __s2td_unsupported("this `printf` conversion");
  }
  text->length += larger(length, (size_t)(width < 0 ? -width : width));
  return format + 1;
}

static void measure(struct text *text, const char *format, va_list given) {
  va_list arguments;
  va_copy(arguments, given);
  use_up(given);
  if (text->buffer && __s2td_primitive_same_block(text->buffer, format))
    text->clear = 0;
  while (*format) {
    if (*format++ == '%')
      format = convert(text, format, &arguments);
    else
      text->length++;
  }
  va_end(arguments);
}

int CONTRACT(__s2td_check_vformat)(const char *format, va_list arguments) {
  struct text text = {0};
  measure(&text, format, arguments);
  return 0;
}

int CONTRACT(vsnprintf)(char *buffer, size_t size, const char *format, va_list arguments) {
  struct text text = {.buffer = size ? buffer : NULL, .clear = SIZE_MAX};
  measure(&text, format, arguments);
  if (size) {
    size_t stored = text.length < size ? text.length : size - 1;
    if (stored >= text.clear)
      __s2td_unsupported("a copy of a string that overlaps its source");
    if (text.has_zero)
      __s2td_write(buffer, stored);
    else
      __s2td_primitive_write_text(buffer, stored);
    buffer[stored] = 0;
  }
  if (text.length <= INT_MAX)
    return (int)text.length;
  __s2td_errno = EOVERFLOW;
  return -1;
}
