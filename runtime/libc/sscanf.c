/* `scanf` from a string, which is computed. */
#include "scanning.h"

long long strtoll(const char *string, char **end, int base);
unsigned long long strtoull(const char *string, char **end, int base);
long strtol(const char *string, char **end, int base);
unsigned long strtoul(const char *string, char **end, int base);
double strtod(const char *string, char **end);
float strtof(const char *string, char **end);

/* Each of these gives the number of characters that it took, which is zero if they do not match. */

static size_t scan_integer(const char *text, const struct directive *directive) {
  char kind = directive->kind, *end;
  int base = kind == 'i' ? 0 : kind == 'o' ? 8 : kind == 'd' || kind == 'u' ? 10 : 16;
  bool is_signed = kind == 'd' || kind == 'i';
  long long number;
  if (directive->size > sizeof(long))
    number = is_signed ? strtoll(text, &end, base) : (long long)strtoull(text, &end, base);
  else
    number = is_signed ? strtol(text, &end, base) : (long long)strtoul(text, &end, base);
  require_no_binary_prefix(text, end, base);
  if (end == text)
    return 0;
  if (directive->target)
    store_sized(directive->target, directive->size, number);
  /* glibc keeps the `x` of a `0x` that no digit follows. */
  bool is_prefix = base % 16 == 0 && end == text + 1 + (*text == '-' || *text == '+') && end[-1] == '0';
  return (size_t)(end - text) + (is_prefix && (*end | 0x20) == 'x');
}

static size_t scan_float(const char *text, const struct directive *directive) {
  if (directive->modifier == 'L')
    __s2td_unsupported("`sscanf` of a `long double`");
  char *end;
  double number = directive->modifier ? strtod(text, &end) : strtof(text, &end);
  if (end == text)
    return 0;
  char next = *end | 0x20;
  if (next == 'e' || next == 'x' || next == 'p' || next == 'i')
    __s2td_unsupported("`sscanf` of a float that runs on into letters, some of which glibc takes");
  if (directive->target && directive->modifier)
    *(double *)directive->target = number;
  else if (directive->target)
    *(float *)directive->target = (float)number;
  return (size_t)(end - text);
}

static size_t scan_number(const char *text, const struct directive *directive) {
  if (directive->width) {
    size_t length = length_within(text, directive->width);
    char *field = __builtin_memcpy(__builtin_alloca(length + 1), text, length);
    field[length] = 0;
    text = field;
  }
  return is_float_conversion(directive->kind, directive->modifier) ? scan_float(text, directive)
                                                                   : scan_integer(text, directive);
}

static size_t scan_characters(const char *text, const struct directive *directive) {
  bool is_string = directive->kind != 'c';
  size_t limit = directive->width ? directive->width : is_string ? SIZE_MAX : 1, length = 0;
  while (length < limit && text[length] &&
         (directive->set ? is_in_set((unsigned char)text[length], directive->set, directive->set_end)
                         : !is_string || !is_space(text[length])))
    length++;
  char *to = directive->target;
  if (!to || length == 0)
    return length;
  size_t each = directive->modifier ? sizeof(wchar_t) : 1;
  if (directive->allocates && !(to = *(char **)to = __s2td_allocate_copy((length + is_string) * each)))
    return 0;
  for (size_t i = 0; directive->modifier && i < length; i++) {
    if (!is_ascii(text[i]))
      __s2td_unsupported("`sscanf` of wide characters that are not ASCII");
    ((wchar_t *)to)[i] = text[i];
  }
  if (!directive->modifier)
    __builtin_memcpy(to, text, length);
  if (is_string)
    store_sized(to + length * each, each, 0);
  return length;
}

static int scan_text(const char *start, const char *format, va_list *arguments) {
  const char *text = start;
  int stored = 0;
  while (*format) {
    bool is_directive = format[0] == '%' && format[1] != '%';
    struct directive directive;
    char wanted = *format;
    format = is_directive ? read_directive(format + 1, &directive, arguments) : format + 1 + (wanted == '%');
    char kind = is_directive ? directive.kind : 0;
    if (is_space(wanted) || (wanted == '%' && kind != 'c' && kind != '[' && kind != 'n'))
      while (is_space(*text))
        text++;
    if (kind == 'n' && directive.target)
      store_sized(directive.target, directive.size, text - start);
    if (kind == 'n' || is_space(wanted))
      continue;
    if (!*text)
      return stored ? stored : EOF;
    size_t length = !is_directive                               ? *text == wanted
                    : kind == 'c' || kind == 's' || kind == '[' ? scan_characters(text, &directive)
                                                                : scan_number(text, &directive);
    if (length == 0)
      break;
    text += length;
    stored += is_directive && directive.target;
  }
  return stored;
}

int vsscanf(const char *text, const char *format, va_list given) {
  va_list arguments;
  va_copy(arguments, given);
  use_up(given);
  length_of(text);
  int stored = scan_text(text, format, &arguments);
  va_end(arguments);
  return stored;
}

VARIADIC(sscanf, vsscanf(text, format, arguments), const char *text, const char *format)
