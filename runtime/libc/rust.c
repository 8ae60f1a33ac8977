/* Where the text of Rust's `print!` goes: a `dyn core::fmt::Write` that never fails. */
#include "model.h"

static bool write_str(void *self, const char *text, size_t length) {
  __s2td_output(text, length);
  return false;
}

static bool write_char(void *self, uint32_t c) {
  __s2td_use(c);
  return false;
}

static bool write_fmt(void) { __s2td_unsupported("formatting through `dyn fmt::Write`"); }

const struct {
  void (*drop)(void *);
  size_t size, alignment;
  bool (*write_str)(void *, const char *, size_t);
  bool (*write_char)(void *, uint32_t);
  bool (*write_fmt)(void);
} __s2td_rust_sink = {NULL, 0, 1, write_str, write_char, write_fmt};
