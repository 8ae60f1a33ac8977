/* Where the text of the `printf` family goes. */
#ifndef S2TD_SINK_H
#define S2TD_SINK_H

#include "format.h"

struct sink {
  /* The first `room` characters are stored here. */
  char *buffer;
  size_t room;
  size_t length;
  /* Nobody will look at the text or its length, so the arguments are only checked. */
  bool ignored;
  /* The buffer holds wide characters. */
  bool is_wide;
  /* A character had no form of the other width. */
  bool is_invalid;
  /* The text has a `%s` in it. */
  bool has_string;
};

/* Prints, and gives the length of the text or -1. */
int __s2td_print(struct sink *sink, const char *format, va_list arguments);

/* How many of `length` more characters are stored. */
static inline size_t fitting(const struct sink *sink, size_t length) {
  size_t left = sink->length < sink->room ? sink->room - sink->length : 0;
  return length < left ? length : left;
}

static inline void put_wide(struct sink *sink, wchar_t c) {
  if (sink->length < sink->room)
    ((wchar_t *)sink->buffer)[sink->length] = c;
  sink->length++;
}

static inline void put(struct sink *sink, const char *text, size_t length) {
  if (sink->is_wide) {
    for (size_t i = 0; i < length; i++) {
      sink->is_invalid |= !is_ascii(text[i]);
      put_wide(sink, text[i]);
    }
    return;
  }
  if (sink->room)
    __builtin_memcpy(sink->buffer + sink->length, text, fitting(sink, length));
  sink->length += length;
}

/* Repeats `c` as often as `have` falls short of `want`. */
static inline void pad(struct sink *sink, char c, size_t have, size_t want) {
  for (; sink->is_wide && have < want; have++)
    put_wide(sink, c);
  if (have >= want)
    return;
  if (sink->room)
    __builtin_memset(sink->buffer + sink->length, c, fitting(sink, want - have));
  sink->length += want - have;
}

#endif
