/* UTF-8. */
#include "contract.h"

/* Any bytes will do. */
void CONTRACT(__s2td_assume_utf8)(const unsigned char *text, size_t length) {}

/* Rust's iterator over the bytes of a `str`. */
struct bytes {
  const unsigned char *start, *end;
};

/* Any character that is no ASCII and fits in what is left of `bytes`, and its length. */
static int32_t any_wide(const struct bytes *bytes, size_t *length) {
  __s2td_assumption("a `str` that is decoded holds UTF-8");
  size_t code = any_up_to(0x10ffff);
  __s2td_assume((code >= 0x80) & ((code < 0xd800) | (code >= 0xe000)));
  *length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  __s2td_assume(*length <= (size_t)(bytes->end - bytes->start));
  return (int32_t)code;
}

/* These take a character off one end. They give -1 if there is none. */

int32_t __s2td_first_character(struct bytes *bytes) {
  if (bytes->start == bytes->end)
    return -1;
  size_t length = 1;
  int32_t code = bytes->start[0];
  if (!is_ascii(code)) {
    code = any_wide(bytes, &length);
    __s2td_output(bytes->start, length);
  }
  bytes->start += length;
  return code;
}

int32_t __s2td_last_character(struct bytes *bytes) {
  if (bytes->start == bytes->end)
    return -1;
  size_t length = 1;
  int32_t code = bytes->end[-1];
  if (!is_ascii(code)) {
    code = any_wide(bytes, &length);
    __s2td_output(bytes->end - length, length);
  }
  bytes->end -= length;
  return code;
}
