/* Reading floats, fields and addresses from strings. */
#include "../libc/scanning.h"
#include "contract.h"

static uint64_t any_float_bits(const char *string, char **end) {
  any_errno();
  size_t length = any_start(string);
  if (end)
    *end = (char *)string + length;
  return __s2td_choose_wide();
}

double CONTRACT(strtod)(const char *string, char **end) {
  return __builtin_bit_cast(double, any_float_bits(string, end));
}

float CONTRACT(strtof)(const char *string, char **end) {
  return __builtin_bit_cast(float, (uint32_t)any_float_bits(string, end));
}

/* Stores what a directive may take from a text of `available` characters. */
static void store_any(const struct directive *directive, size_t available) {
  char kind = directive->kind, *to = directive->target;
  bool is_text = kind == 'c' || kind == 's' || kind == '[';
  if (directive->allocates || (is_text && directive->modifier))
    __s2td_unsupported("this `sscanf` conversion");
  if (is_text) {
    size_t length = 1 + any_up_to((directive->width ? directive->width : kind == 'c' ? 1 : SIZE_MAX) - 1);
    __s2td_assume(length <= available);
    kind == 'c' ? __s2td_write(to, length) : __s2td_write_text(to, length);
  } else if (kind == 'n') {
    store_sized(to, directive->size, (long long)any_up_to(available));
  } else if (is_integer_conversion(kind)) {
    store_sized(to, directive->size, (long long)__s2td_choose_wide());
  } else {
    char modifier = directive->modifier;
    __s2td_write(to, modifier == 'L' ? sizeof(long double) : modifier ? sizeof(double) : sizeof(float));
  }
}

int CONTRACT(vsscanf)(const char *text, const char *format, va_list given) {
  va_list arguments;
  va_copy(arguments, given);
  use_up(given);
  size_t length = length_of(text);
  int stored = 0;
  for (const char *start = format; *format;) {
    bool is_first = format == start;
    if (*format++ != '%')
      continue;
    if (*format == '%') {
      format++;
      continue;
    }
    struct directive directive;
    format = read_directive(format, &directive, &arguments);
    if (!(is_first && directive.kind == 'n') && __s2td_choose_bool())
      break;
    if (directive.target)
      store_any(&directive, length);
    stored += directive.target && directive.kind != 'n';
  }
  va_end(arguments);
  any_errno();
  return stored ? stored : -(int)any_up_to(1);
}

int CONTRACT(inet_aton)(const char *text, struct in_addr *address) {
  length_of(text);
  if (__s2td_choose_bool())
    return 0;
  if (address)
    address->s_addr = (uint32_t)__s2td_choose_int();
  return 1;
}
