// A count stays positive only while it cannot wrap.
// expect: safe
// twin: never safe
#include <s2td.h>

int main(void) {
  unsigned count = 1;
  while (s2td_any_bool())
#ifndef TWIN
    if (count < 4000000007)
#endif
      count++;
  s2td_assert(count > 0);
}
