// An exception passes two frames. Only an owner with a destructor gives its block back.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>

struct Owner {
  int *block = new int;
  ~Owner() { delete block; }
};

static void check(int level) {
  if (level > 2)
    throw level;
}

static void work(int level) {
  Owner owner;
#ifdef TWIN
  int *raw = new int;
#endif
  check(level);
#ifdef TWIN
  delete raw;
#endif
} // BUG

int main() {
  int level = s2td_any_int();
  try {
    work(level);
    s2td_assert(level <= 2);
  } catch (int thrown) {
    s2td_assert(thrown == level && level > 2);
  }
}
