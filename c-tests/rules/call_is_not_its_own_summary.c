// A summary's entry is unfolded before it is used, though its state is that of a call.
// expect: safe
// twin: never safe
#include <s2td.h>

static unsigned descend(unsigned depth) {
#ifdef TWIN
  s2td_assert(depth != 4000000007);
#endif
  return s2td_any_bool() ? descend(depth + 1) + 1 : 0;
}

int main(void) { return descend(0) == 1; }
