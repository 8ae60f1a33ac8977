// An equation of the low 32 bits says nothing of the high ones.
// expect: safe
// twin: never safe
#include <s2td.h>

int main(void) {
  unsigned step = s2td_any_uint(), rounds = 0, low = 0;
  while (s2td_any_bool()) {
    low += step;
    rounds++;
  }
#ifdef TWIN
  s2td_assert(rounds < 4000000007 || low == (unsigned long long)rounds * step);
#else
  s2td_assert(low == rounds * step);
#endif
}
