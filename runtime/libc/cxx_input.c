/* Input from C++'s streams, for 64-bit targets. */
#include "cxx_stream.h"

unsigned long long strtoull(const char *string, char **end, int base);
double strtod(const char *string, char **end);
float strtof(const char *string, char **end);

struct standard_input {
  struct stream stream;
  struct ios ios;
};

static const struct stream_table input_table = {.to_ios = offsetof(struct standard_input, ios)};
static struct buffer input = {.table = __s2td_buffer_table, .mode = IN, .next = UNSEEN};
struct standard_input _ZSt3cin = {{input_table.destructors, 0}, DEFAULTS(0, .buffer = &input)};

/* In place of a delimiter. */
enum { ANY_SPACE = -2, NO_DELIMITER = -1 };

#define is_space(c) (((c) == ' ') | (((c) >= '\t') & ((c) <= '\r')))
#define is_delimiter(c, delimiter) (((delimiter) == ANY_SPACE && is_space(c)) | ((c) == (delimiter)))
#define add_state(ios, more) set_state(ios, (ios)->state | (more))

static int peek(struct buffer *buffer) {
  if (buffer->kind == CLOSED_FILE || !(buffer->mode & IN))
    return EOF;
  if (buffer->kind == TEXT)
    return buffer->taken < buffer->length ? (unsigned char)buffer->text[buffer->taken] : EOF;
  if (buffer->next == UNSEEN)
    buffer->next = __s2td_choose_bool() ? EOF : (unsigned char)__s2td_choose_char();
  return buffer->next;
}

static void advance(struct buffer *buffer, size_t length) {
  if (buffer->kind == TEXT)
    buffer->taken += length;
  else if (length)
    buffer->next = UNSEEN;
}

size_t __s2td_count_run(const unsigned char *text, size_t limit, int delimiter) {
  size_t length = 0;
  while (length < limit && !is_delimiter(text[length], delimiter))
    length++;
  return length;
}

size_t __s2td_count_spaces(const unsigned char *text, size_t limit) {
  size_t length = 0;
  while (length < limit && is_space(text[length]))
    length++;
  return length;
}

#define rest_of(buffer) ((const unsigned char *)(buffer)->text + (buffer)->taken)

/* How many characters, up to `limit`, come before a delimiter or the end. */
static size_t measure_run(struct buffer *buffer, size_t limit, int delimiter) {
  int first = peek(buffer);
  if (limit == 0 || first == EOF || is_delimiter(first, delimiter))
    return 0;
  if (buffer->kind != TEXT)
    return 1 + any_up_to(limit < MAX_COUNT ? limit - 1 : MAX_COUNT);
  size_t left = buffer->length - buffer->taken;
  return 1 + __s2td_count_run(rest_of(buffer) + 1, (limit < left ? limit : left) - 1, delimiter);
}

/* Any characters but the delimiter. */
void __s2td_write_run(char *to, size_t length, int delimiter) {
  __s2td_write(to, length);
  for (size_t i = length; i > 0 && delimiter != NO_DELIMITER; i--)
    __s2td_assume(!is_delimiter((unsigned char)to[i - 1], delimiter));
}

/* Takes a run that was measured, into `to` unless that is null. Gives the character after it. */
static int take_run(struct buffer *buffer, char *to, size_t length, size_t limit, int delimiter) {
  __s2td_assumption("a line or a word of input is shorter than 2^24 bytes");
  if (to && length && buffer->kind == TEXT) {
    __builtin_memcpy(to, buffer->text + buffer->taken, length);
  } else if (to && length) {
    to[0] = (char)buffer->next;
    __s2td_write_run(to + 1, length - 1, delimiter);
  }
  advance(buffer, length);
  int next = peek(buffer);
  __s2td_assume((length == limit) | (next == EOF) | is_delimiter(next, delimiter));
  return next;
}

static void skip_space(struct buffer *buffer) {
  if (buffer->kind == TEXT) {
    if (peek(buffer) != EOF)
      buffer->taken += __s2td_count_spaces(rest_of(buffer), buffer->length - buffer->taken);
    return;
  }
  if (buffer->next != UNSEEN && is_space(buffer->next))
    buffer->next = UNSEEN;
  int next = peek(buffer);
  __s2td_assume(!is_space(next));
}

/* What a `sentry` does: tells whether input may start. */
static bool is_ready(struct ios *ios, bool is_formatted) {
  bool skips = !ios->state && is_formatted && ios->flags & SKIP_SPACE;
  if (skips)
    skip_space(ios->buffer);
  bool has_ended = skips && peek(ios->buffer) == EOF;
  if (ios->state || has_ended)
    add_state(ios, has_ended ? FAILED | AT_END : FAILED);
  return !ios->state;
}

static struct stream *finish(struct stream *stream, int next, bool fails) {
  add_state(ios_of(stream), (next == EOF ? AT_END : 0) | (fails ? FAILED : 0));
  return stream;
}

/* Whether arbitrary input holds a number next. What follows it is not looked at. */
static bool takes_any_number(struct stream *stream) {
  struct buffer *buffer = ios_of(stream)->buffer;
  bool is_number = peek(buffer) != EOF && !__s2td_choose_bool();
  advance(buffer, is_number);
  finish(stream, !is_number || __s2td_choose_bool() ? peek(buffer) : 0, !is_number);
  return is_number;
}

/* A number that is too large fails and gives the nearest, and no number fails and gives zero. */
static uint64_t take_integer(struct stream *stream, uint64_t max, bool is_signed) {
  struct ios *ios = ios_of(stream);
  struct buffer *buffer = ios->buffer;
  if (buffer->kind != TEXT)
    return takes_any_number(stream) ? __s2td_choose_wide() : __s2td_choose_bool() ? max + __s2td_choose_bool() : 0;
  int error = __s2td_errno, first = peek(buffer);
  if (!(ios->flags & DECIMAL))
    __s2td_unsupported("a number that is not decimal from a string stream");
  advance(buffer, first == '-' || first == '+');
  if (peek(buffer) < '0' || peek(buffer) > '9')
    return finish(stream, peek(buffer), true), 0;
  char *start = buffer->text + buffer->taken, *end;
  __s2td_errno = 0;
  uint64_t magnitude = strtoull(start, &end, 10), limit = max + (is_signed && first == '-');
  bool is_too_large = __s2td_errno || magnitude > limit;
  __s2td_errno = error;
  advance(buffer, (size_t)(end - start));
  finish(stream, peek(buffer), is_too_large);
  return is_too_large ? limit : first == '-' ? -magnitude : magnitude;
}

static double take_float(struct stream *stream, bool is_double) {
  struct buffer *buffer = ios_of(stream)->buffer;
  if (buffer->kind != TEXT) {
    double number = __builtin_bit_cast(double, __s2td_choose_wide());
    __s2td_assume(__builtin_fabs(number) <= (is_double ? __DBL_MAX__ : __FLT_MAX__));
    return takes_any_number(stream) ? number : 0;
  }
  int error = __s2td_errno, first = peek(buffer);
  char *start = buffer->text + buffer->taken, *end, *digits = start + (first == '-' || first == '+');
  if ((*digits < '0' || *digits > '9') && *digits != '.')
    return advance(buffer, (size_t)(digits - start)), finish(stream, peek(buffer), true), 0;
  double number = is_double ? strtod(start, &end) : strtof(start, &end);
  __s2td_errno = error;
  if (end == start || (*end | 0x20) == 'e' || (digits[1] | 0x20) == 'x' || !__builtin_isfinite(number))
    __s2td_unsupported("a malformed or huge float from a string stream");
  advance(buffer, (size_t)(end - start));
  finish(stream, peek(buffer), false);
  return number;
}

static bool take_bool(struct stream *stream) {
  if (ios_of(stream)->flags & BOOL_ALPHA)
    __s2td_unsupported("input under `boolalpha`");
  uint64_t number = take_integer(stream, LONG_MAX, true);
  finish(stream, 0, number > 1);
  return number;
}

#define EXTRACTS(code, type, value)                                                               \
  struct stream *_ZNSirsER##code(struct stream *stream, type *to) {                               \
    if (is_ready(ios_of(stream), true))                                                           \
      *to = (type)value;                                                                          \
    return stream;                                                                                \
  }
#define EXTRACTS_INTEGERS(signed_code, unsigned_code, type)                                       \
  EXTRACTS(signed_code, type, take_integer(stream, (unsigned type)-1 / 2, true))                  \
  EXTRACTS(unsigned_code, unsigned type, take_integer(stream, (unsigned type)-1, false))

EXTRACTS_INTEGERS(s, t, short)
EXTRACTS_INTEGERS(i, j, int)
EXTRACTS_INTEGERS(l, m, long)
EXTRACTS_INTEGERS(x, y, long long)
EXTRACTS(b, bool, take_bool(stream))
EXTRACTS(f, float, take_float(stream, false))
EXTRACTS(d, double, take_float(stream, true))

static int take_character(struct stream *stream, bool is_formatted) {
  struct ios *ios = ios_of(stream);
  if (!is_ready(ios, is_formatted))
    return EOF;
  int c = peek(ios->buffer);
  advance(ios->buffer, c != EOF);
  finish(stream, c, c == EOF);
  return c;
}

struct stream *_ZStrsIcSt11char_traitsIcEERSt13basic_istreamIT_T0_ES6_RS3_(struct stream *stream, char *to) {
  int c = take_character(stream, true);
  if (c != EOF)
    *to = (char)c;
  return stream;
}

int _ZNSi3getEv(struct stream *stream) {
  int c = take_character(stream, false);
  stream->count = c != EOF;
  return c;
}

struct stream *_ZNSi3getERc(struct stream *stream, char *to) {
  int c = _ZNSi3getEv(stream);
  if (c != EOF)
    *to = (char)c;
  return stream;
}

int _ZNSi4peekEv(struct stream *stream) {
  stream->count = 0;
  if (!is_ready(ios_of(stream), false))
    return EOF;
  finish(stream, peek(ios_of(stream)->buffer), false);
  return peek(ios_of(stream)->buffer);
}

struct stream *_ZSt2wsIcSt11char_traitsIcEERSt13basic_istreamIT_T0_ES6_(struct stream *stream) {
  if (!is_ready(ios_of(stream), false))
    return stream;
  skip_space(ios_of(stream)->buffer);
  return finish(stream, peek(ios_of(stream)->buffer), false);
}

/* operator>> for a std::string. */
struct stream *_ZStrsIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__cxx1112basic_stringIS4_S5_T1_EE(
    struct stream *stream, struct string *word) {
  struct ios *ios = ios_of(stream);
  if (!is_ready(ios, true))
    return stream;
  size_t limit = ios->width > 0 ? (size_t)ios->width : SIZE_MAX, length = measure_run(ios->buffer, limit, ANY_SPACE);
  int next = take_run(ios->buffer, __s2td_resize_string(word, length), length, limit, ANY_SPACE);
  ios->width = 0;
  return finish(stream, length < limit ? next : 0, length == 0);
}

/* operator>> for an array of `size` characters. */
void _ZSt17__istream_extractRSiPcl(struct stream *stream, char *word, ptrdiff_t size) {
  struct ios *ios = ios_of(stream);
  if (!is_ready(ios, true))
    return;
  size_t limit = (size_t)(ios->width > 0 && ios->width < size ? ios->width : size) - 1;
  size_t length = measure_run(ios->buffer, limit, ANY_SPACE);
  int next = take_run(ios->buffer, word, length, limit, ANY_SPACE);
  word[length] = 0;
  ios->width = 0;
  finish(stream, length < limit ? next : 0, length == 0);
}

/* std::getline */
struct stream *_ZSt7getlineIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__cxx1112basic_stringIS4_S5_T1_EES4_(
    struct stream *stream, struct string *line, char delimiter) {
  struct ios *ios = ios_of(stream);
  if (!is_ready(ios, false))
    return stream;
  size_t length = measure_run(ios->buffer, SIZE_MAX, (unsigned char)delimiter);
  int next = take_run(ios->buffer, __s2td_resize_string(line, length), length, SIZE_MAX, (unsigned char)delimiter);
  advance(ios->buffer, next != EOF);
  return finish(stream, next, length == 0 && next == EOF);
}

/* Takes up to `limit` characters, and counts them. Stores the one after them, unless it cannot start. */
static bool takes_some(struct stream *stream, char *to, size_t limit, int delimiter, int *next) {
  struct ios *ios = ios_of(stream);
  stream->count = 0;
  if (!is_ready(ios, false))
    return false;
  size_t length = measure_run(ios->buffer, limit, delimiter);
  *next = take_run(ios->buffer, to, length, limit, delimiter);
  stream->count = (ptrdiff_t)length;
  return true;
}

static void take_delimiter(struct stream *stream) {
  advance(ios_of(stream)->buffer, 1);
  stream->count++;
}

struct stream *_ZNSi7getlineEPclc(struct stream *stream, char *line, ptrdiff_t size, char delimiter) {
  int next;
  bool has_started = takes_some(stream, line, size > 0 ? (size_t)size - 1 : 0, (unsigned char)delimiter, &next);
  if (size > 0)
    line[stream->count] = 0;
  if (has_started && next == (unsigned char)delimiter)
    return take_delimiter(stream), stream;
  return has_started ? finish(stream, next, next != EOF || stream->count == 0) : stream;
}

struct stream *_ZNSi4readEPcl(struct stream *stream, char *to, ptrdiff_t size) {
  int next;
  bool is_short = takes_some(stream, to, (size_t)size, NO_DELIMITER, &next) && stream->count < size;
  return is_short ? finish(stream, EOF, true) : stream;
}

struct stream *_ZNSi6ignoreEli(struct stream *stream, ptrdiff_t limit, int delimiter) {
  int next;
  if (!takes_some(stream, NULL, limit > 0 ? (size_t)limit : 0, delimiter, &next) || stream->count >= limit)
    return stream;
  return next == EOF ? finish(stream, EOF, false) : (take_delimiter(stream), stream);
}

struct stream *_ZNSi6ignoreEl(struct stream *stream, ptrdiff_t limit) { return _ZNSi6ignoreEli(stream, limit, NO_DELIMITER); }
struct stream *_ZNSi6ignoreEv(struct stream *stream) { return _ZNSi6ignoreEl(stream, 1); }
