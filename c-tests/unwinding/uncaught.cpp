// With no handler for it, or past `noexcept`, an exception ends the program and nothing is lost.
// expect: safe
// twin: unsafe double-free
#include <s2td.h>

struct Twice {
  int *block = new int;
  ~Twice() {
    delete block;
    delete block; // BUG
  }
};

static void fail() { throw 1; }
static void promise() noexcept { fail(); }

static void work() {
  Twice twice;
  fail();
}

int main() {
  if (s2td_any_bool()) {
    try {
      promise();
    } catch (int) {
    }
    s2td_assert(false);
  }
  try {
    work();
#ifdef TWIN
  } catch (int) {
#endif
  } catch (char) {
  }
  s2td_assert(false);
}
