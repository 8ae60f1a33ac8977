/* libstdc++'s streams. A string stream is computed. For any other, input is arbitrary and output is
 * dropped. Their layouts are the real ones as far as the inline functions of the headers look. */
#ifndef S2TD_CXX_STREAM_H
#define S2TD_CXX_STREAM_H

#include "cxx_string.h"

enum { BAD = 1, AT_END = 2, FAILED = 4 };
enum { APPEND = 1, AT_THE_END = 2, IN = 8, OUT = 16 };
enum {
  BOOL_ALPHA = 1 << 0, DECIMAL = 1 << 1, FIXED = 1 << 2, HEXADECIMAL = 1 << 3, INTERNAL = 1 << 4,
  LEFT = 1 << 5, OCTAL = 1 << 6, SCIENTIFIC = 1 << 8, SHOW_BASE = 1 << 9, SHOW_POINT = 1 << 10,
  SHOW_PLUS = 1 << 11, SKIP_SPACE = 1 << 12, UNIT_BUFFER = 1 << 13, UPPER_CASE = 1 << 14
};

/* A std::streambuf with no room, so that every use calls one of its virtual functions. */
struct buffer {
  void (*const *table)(void);
  void *pointers[7];
  enum __attribute__((packed)) { TERMINAL, OPEN_FILE, CLOSED_FILE, TEXT } kind;
  unsigned char mode;
  /* Of arbitrary input: the character that was looked at and not taken, or EOF, or `UNSEEN`. */
  short next;
  /* Of a string stream. Its text has a terminator too. */
  char *text;
  size_t length, taken, written;
};

enum { UNSEEN = -2 };

extern void (*const __s2td_buffer_table[14])(void);

struct ios {
  const void *table;
  ptrdiff_t precision, width;
  int flags, exceptions, state;
  void *callbacks_words_and_locale[22];
  void *tie;
  char fill;
  bool has_fill;
  struct buffer *buffer;
  void *facets[3];
};

/* The virtual functions of a stream, and what comes before them. */
struct stream_table {
  ptrdiff_t to_ios, to_top;
  const void *type;
  void (*destructors[2])(void *);
};

/* Only an input stream has the count of what was last taken. */
struct stream {
  void (*const *destructors)(void *);
  ptrdiff_t count;
};

#define ios_of(stream) ((struct ios *)((char *)(stream) + ((const ptrdiff_t *)(stream)->destructors)[-3]))

void __s2td_destroy_part(void *stream);

#define DEFAULTS(more_flags, ...)                                                                 \
  {.precision = 6, .flags = DECIMAL | SKIP_SPACE | more_flags, .fill = ' ', .has_fill = true, __VA_ARGS__}

static inline void set_state(struct ios *ios, int state) {
  ios->state = state;
  if (state & ios->exceptions)
    __s2td_unsupported("a C++ exception from a stream");
}

#endif
