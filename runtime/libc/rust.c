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
} __s2td_rust_sink = {NULL, 0, 0 /* as no other table has */, write_str, write_char, write_fmt};

/* Where the message of a panic goes when it is to be reported: each bit is a mark of its own. */
void __s2td_mark(const char *text);

static void tell(unsigned char byte) {
  for (int bit = 7; bit >= 0; bit--)
    byte >> bit & 1 ? __s2td_mark("1") : __s2td_mark("0");
}

static bool tell_str(void *self, const char *text, size_t length) {
  for (size_t at = 0; at < length; at++)
    tell(text[at]);
  return false;
}

static bool tell_char(void *self, uint32_t c) {
  int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
  tell(more ? 0xff80 >> more | c >> 6 * more : c);
  while (more--)
    tell(0x80 | (c >> 6 * more & 0x3f));
  return false;
}

const __typeof__(__s2td_rust_sink) __s2td_rust_teller = {NULL, 0, 1, tell_str, tell_char, write_fmt};
