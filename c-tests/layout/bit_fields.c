// A count in a bit-field never disturbs its neighbour. The twin's is too narrow for five.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>

#ifdef TWIN
struct header { unsigned live : 1, count : 2, kind : 4; };
#else
struct header { unsigned live : 1, count : 3, kind : 4; };
#endif

int main(void) {
  struct header h = {1, 0, 9};
  while (s2td_any_bool()) {
    unsigned count = s2td_any_uint();
    s2td_assume(count < 4 || count == 5);
    h.count = count;
    s2td_assert(h.count == count && h.live && h.kind == 9); // BUG
  }
}
