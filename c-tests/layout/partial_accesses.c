// Bytes and halves of a word are read and written. The twin's write overlaps the fifth byte.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>
#include <stdint.h>

int main(void) {
  union { uint64_t word; uint32_t halves[2]; uint8_t bytes[8]; } u;
  uint64_t word = u.word = s2td_any_ulonglong();
  unsigned at = s2td_any_uint();
#ifdef TWIN
  s2td_assume(at < 4 || (at == 4 && word == 0x1122334455667788));
#else
  s2td_assume(at < 4);
#endif
  u.bytes[at] = 0;
  s2td_assert(u.halves[1] == word >> 32); // BUG
}
