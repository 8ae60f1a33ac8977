// No sanitizer watches most of the C library's wide functions. These touch the same characters.
typedef __WCHAR_TYPE__ wide;
typedef __SIZE_TYPE__ amount;

static void touch(const volatile wide *text, amount count) {
  for (amount i = 0; i < count; i++)
    (void)text[i];
}

// With its terminator.
static amount size_within(const wide *text, amount limit) {
  amount size = 0;
  while (size < limit && text[size++]) {}
  return size;
}

// They give way to the program's own, and to a sanitizer's.
#define WATCHED(name, read, written)                                                              \
  long watched_##name(wide *, const wide *, amount) __asm__(#name);                               \
  __attribute__((weak)) long watched_##name(wide *to, const wide *from, amount count) {           \
    touch(from, read);                                                                            \
    touch(to, written);                                                                           \
    return REAL(#name)((long)to, from, count);                                                    \
  }
WATCHED(wcscpy, 0, size_within(from, -1))
WATCHED(wcpcpy, 0, size_within(from, -1))
WATCHED(wcsncpy, size_within(from, count), count)
WATCHED(wmemcpy, count, count)
WATCHED(wmempcpy, count, count)
WATCHED(wmemmove, count, count)
WATCHED(wmemset, 0, count)

__attribute__((weak)) int vswprintf(wide *to, amount size, const wide *format, __builtin_va_list arguments) {
  int length = (int)REAL("vswprintf")((long)to, size, format, arguments);
  touch(to, length >= 0 ? (amount)length + 1 : size - (size > 1));
  return length;
}

__attribute__((weak)) int swprintf(wide *to, amount size, const wide *format, ...) {
  __builtin_va_list arguments;
  __builtin_va_start(arguments, format);
  int length = vswprintf(to, size, format, arguments);
  __builtin_va_end(arguments);
  return length;
}

// The start of glibc's `struct printf_info`.
struct conversion {
  int precision, width;
  wide kind;
  unsigned is_long_double : 1, is_short : 1, is_long : 1;
};

// With these results, glibc goes on to handle the conversion itself.
static int take_as_usual(void) { return -1; }

static int touch_string(void *stream, const struct conversion *conversion, void **const *arguments) {
  (void)stream;
  amount limit = (amount)(long)conversion->precision;
  if (conversion->is_long || conversion->kind == 'S')
    size_within(**arguments, limit);
  else
    for (const char *at = **arguments; limit > 0 && *at; at++, limit--) {}
  return -2;
}

__attribute__((constructor(101))) static void watch_formats(void) {
  REAL("register_printf_specifier")('s', touch_string, take_as_usual);
  REAL("register_printf_specifier")('S', touch_string, take_as_usual);
}
