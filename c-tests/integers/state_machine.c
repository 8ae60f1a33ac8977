// A protocol never sends before it has connected, whatever its counters hold.
// expect: safe
// twin: never safe
#include <s2td.h>

enum { IDLE = 100, GREETING = 2300, OPEN = 410, SENDING = 5000, CLOSING = 77 };

int main(void) {
  int state = IDLE, after = IDLE, socket = 0;
  for (unsigned rounds = 0; s2td_any_bool(); rounds++) {
    if (state == IDLE) {
      socket = 31, state = GREETING;
    } else if (state == GREETING) {
      after = OPEN, state = s2td_any_bool() ? SENDING : CLOSING;
    } else if (state == OPEN) {
      after = CLOSING, state = SENDING;
    } else if (state == SENDING) {
      s2td_assert(socket == 31);
      state = after;
    } else if (state == CLOSING) {
      socket = 0, state = IDLE;
#ifdef TWIN
      if (rounds == 4000000007) state = OPEN;
#endif
    }
  }
}
