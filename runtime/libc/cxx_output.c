/* Output to C++'s streams, and the standard ones. */
#include "cxx_stream.h"

int snprintf(char *buffer, size_t size, const char *format, ...);

static void use_buffer(void) { __s2td_unsupported("the buffer of a C++ stream"); }

void (*const __s2td_buffer_table[14])(void) = {[0 ... 13] = use_buffer};

void __s2td_destroy_part(void *stream) { __s2td_unsupported("a C++ stream that is destroyed through a base"); }

struct standard_output {
  const void *destructors;
  struct ios ios;
};

static const struct stream_table output_table = {.to_ios = offsetof(struct standard_output, ios)};
static struct buffer output = {.table = __s2td_buffer_table}, errors = {.table = __s2td_buffer_table};

struct standard_output _ZSt4cout = {output_table.destructors, DEFAULTS(0, .buffer = &output)},
                       _ZSt4clog = {output_table.destructors, DEFAULTS(0, .buffer = &errors)},
                       _ZSt4cerr = {output_table.destructors, DEFAULTS(UNIT_BUFFER, .buffer = &errors, .tie = &_ZSt4cout)};

void _ZNSt9basic_iosIcSt11char_traitsIcEE5clearESt12_Ios_Iostate(struct ios *ios, int state) { set_state(ios, state); }
char _ZNKSt9basic_iosIcSt11char_traitsIcEE5widenEc(struct ios *ios, char c) { return c; }

bool _ZNSt8ios_base15sync_with_stdioEb(bool wish) {
  static bool is_apart;
  bool was_in_step = !is_apart;
  is_apart |= !wish;
  return was_in_step;
}

/* Starts some output, and tells whether its text is kept. */
static bool keeps_text(struct ios *ios) {
  struct buffer *buffer = ios->buffer;
  if (buffer->kind == TERMINAL) {
    __s2td_assumption("printing does not fail");
    return false;
  }
  if (ios->state)
    return set_state(ios, ios->state | (ios->state & BAD ? FAILED : 0)), false;
  if (buffer->kind == CLOSED_FILE || !(buffer->mode & (OUT | APPEND)) || (buffer->kind == OPEN_FILE && system_fails()))
    return set_state(ios, BAD), false;
  return buffer->kind == TEXT;
}

/* Where the next `length` characters go. */
static char *make_room(struct buffer *buffer, size_t length) {
  size_t start = buffer->written, end = buffer->written += length;
  if (end > buffer->length) {
    char *text = __s2td_allocate_copy(end + 1);
    __s2td_assume(text);
    __builtin_memcpy(text, buffer->text, start);
    text[buffer->length = end] = 0;
    free(buffer->text);
    buffer->text = text;
  }
  return buffer->text + start;
}

static void keep_field(struct ios *ios, const char *text, size_t length) {
  size_t filler = ios->width > (ptrdiff_t)length ? (size_t)ios->width - length : 0;
  char *to = make_room(ios->buffer, length + filler);
  __builtin_memset(to + (ios->flags & LEFT ? length : 0), ios->fill, filler);
  __builtin_memcpy(to + (ios->flags & LEFT ? 0 : filler), text, length);
}

/* Formatted output that starts at all uses the width up. */
static struct stream *insert_text(struct stream *stream, const char *text, size_t length) {
  struct ios *ios = ios_of(stream);
  bool starts = !ios->state;
  if (keeps_text(ios))
    keep_field(ios, text, length);
  else
    __s2td_output(text, length);
  if (starts)
    ios->width = 0;
  return stream;
}

static struct stream *write_bytes(struct stream *stream, const char *text, size_t length) {
  if (keeps_text(ios_of(stream)))
    __builtin_memcpy(make_room(ios_of(stream)->buffer, length), text, length);
  else
    __s2td_output(text, length);
  return stream;
}

static void require_plain(int flags) {
  if (flags & (INTERNAL | SHOW_BASE | SHOW_POINT | SHOW_PLUS | UPPER_CASE) || (flags & FIXED && flags & SCIENTIFIC))
    __s2td_unsupported("this format of a number in a string stream");
}

/* `bits` is the number as its own unsigned type. */
static void keep_integer(struct ios *ios, long long number, unsigned long long bits, bool is_signed) {
  char text[24];
  require_plain(ios->flags);
  int length = ios->flags & (HEXADECIMAL | OCTAL) ? snprintf(text, sizeof text, ios->flags & OCTAL ? "%llo" : "%llx", bits)
                                                  : snprintf(text, sizeof text, is_signed ? "%lld" : "%llu", number);
  keep_field(ios, text, (size_t)length);
}

static void keep_float(struct ios *ios, double number) {
  require_plain(ios->flags);
  int precision = ios->precision < 0 ? 6 : (int)ios->precision;
  size_t size = 320 + (size_t)precision;
  char *text = __builtin_alloca(size);
  const char *format = ios->flags & FIXED ? "%.*f" : ios->flags & SCIENTIFIC ? "%.*e" : "%.*g";
  keep_field(ios, text, (size_t)snprintf(text, size, format, precision, number));
}

#define INSERTS(code, type, keep)                                                                 \
  struct stream *_ZNSolsE##code(struct stream *stream, type value) {                              \
    struct ios *ios = ios_of(stream);                                                             \
    bool starts = !ios->state;                                                                    \
    if (keeps_text(ios))                                                                          \
      keep;                                                                                       \
    if (starts)                                                                                   \
      ios->width = 0;                                                                             \
    return stream;                                                                                \
  }
#define INSERTS_INTEGERS(signed_code, unsigned_code, type)                                        \
  INSERTS(signed_code, type, keep_integer(ios, value, (unsigned type)value, true))                \
  INSERTS(unsigned_code, unsigned type, keep_integer(ios, (long long)value, value, false))

INSERTS_INTEGERS(s, t, short)
INSERTS_INTEGERS(i, j, int)
INSERTS_INTEGERS(l, m, long)
INSERTS_INTEGERS(x, y, long long)
INSERTS(b, bool, ios->flags & BOOL_ALPHA ? keep_field(ios, value ? "true" : "false", 5 - value) : keep_integer(ios, value, value, true))
INSERTS(f, float, keep_float(ios, value))
INSERTS(d, double, keep_float(ios, value))
INSERTS(e, long double, __s2td_unsupported("a `long double` in a string stream"))
INSERTS(PKv, const void *, __s2td_unsupported("a pointer in a string stream"))

struct stream *_ZNSo3putEc(struct stream *stream, char c) { return write_bytes(stream, &c, 1); }
struct stream *_ZNSo5flushEv(struct stream *stream) { return ios_of(stream)->buffer->kind == OPEN_FILE ? write_bytes(stream, "", 0) : stream; }
struct stream *_ZSt4endlIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_(struct stream *stream) { return write_bytes(stream, "\n", 1); }

/* write, and what operator<< calls for strings, each for both data models. */
ALIAS(_ZNSo5writeEPKcl, write_bytes);
ALIAS(_ZNSo5writeEPKci, write_bytes);
ALIAS(_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l, insert_text);
ALIAS(_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_i, insert_text);
