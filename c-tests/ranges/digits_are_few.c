// Seven bits at a time, a 64-bit number takes ten bytes.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t room = 32, used = any_between(0, room);
  unsigned char *packed = malloc(room);
  while (s2td_any_bool()) {
    if (room - used < EITHER(10, 9))
      packed = realloc(packed, room *= 2);
    size_t number = s2td_any_size();
    for (; number >= 128; number >>= 7)
      packed[used++] = number | 128;
    packed[used++] = number;
  }
  free(packed);
}
