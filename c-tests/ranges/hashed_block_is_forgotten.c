// Nothing depends on the bytes of a block that is hashed, but its fill must stay inside it.
// expect: safe
// twin: never safe
#include "support/far.h"

static struct {
  size_t length;
  unsigned sum[4];
  unsigned char block[64];
} state;

int main(void) {
  go_far();
  while (s2td_any_bool()) {
    size_t used = state.length % 64, more = any_between(0, EITHER(64, 65) - used);
    memset(state.block + used, 0, more);
    state.length += more;
    for (int i = 0; i < 64; i++)
      state.sum[i % 4] ^= state.block[i] * 31;
  }
}
