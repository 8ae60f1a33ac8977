/* The text that a Rust entry's `&str` may hold. */
#include "model.h"

/* Runs in which the bytes are not UTF-8 do not count. */
void __s2td_assume_utf8(const unsigned char *text, size_t length) {
  for (size_t at = 0; at < length;) {
    unsigned first = text[at++];
    if (first < 0x80)
      continue;
    size_t more = first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    __s2td_assume(first >= 0xc2 && first <= 0xf4 && more <= length - at);
    /* The second byte rules out long forms, surrogates, and what lies past the last character. */
    unsigned least = first == 0xe0 ? 0xa0 : first == 0xf0 ? 0x90 : 0x80;
    unsigned most = first == 0xed ? 0x9f : first == 0xf4 ? 0x8f : 0xbf;
    for (; more; more--, at++, least = 0x80, most = 0xbf)
      __s2td_assume(text[at] >= least && text[at] <= most);
  }
}
