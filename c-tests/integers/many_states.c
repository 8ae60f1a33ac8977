// Each of 24 states has its own phase, in no order that a linear invariant could follow.
// expect: safe
// twin: never safe
#include <s2td.h>

#define STEP(now, expected, next, next_phase) \
  else if (state == now) {                    \
    s2td_assert(phase == expected);           \
    state = next, phase = next_phase;         \
  }

int main(void) {
  int state = 100, phase = 0;
  for (unsigned rounds = 0; s2td_any_bool(); rounds++) {
    if (s2td_any_bool()) {
      state = 100, phase = 0;
    }
    STEP(100, 0, 359, 5)
    STEP(359, 5, 618, 2)
    STEP(618, 2, 877, 7)
    STEP(877, 7, 248, 4)
    STEP(248, 4, 507, 1)
    STEP(507, 1, 766, 6)
    STEP(766, 6, 137, 3)
    STEP(137, 3, 396, 0)
    STEP(396, 0, 655, 5)
    STEP(655, 5, 914, 2)
    STEP(914, 2, 285, 7)
    STEP(285, 7, 544, 4)
    STEP(544, 4, 803, 1)
    STEP(803, 1, 174, 6)
    STEP(174, 6, 433, 3)
    STEP(433, 3, 692, 0)
    STEP(692, 0, 951, 5)
    STEP(951, 5, 322, 2)
    STEP(322, 2, 581, 7)
    STEP(581, 7, 840, 4)
    STEP(840, 4, 211, 1)
    STEP(211, 1, 470, 6)
    STEP(470, 6, 729, 3)
    STEP(729, 3, 100, 0)
#ifdef TWIN
    if (rounds == 4000000007)
      phase = 0;
#endif
  }
}
