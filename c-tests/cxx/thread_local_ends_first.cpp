// expect: unsafe assertion
#include <cassert>

static bool is_gone;

struct Local {
  ~Local() { is_gone = true; }
};

struct Static {
  ~Static() { assert(!is_gone); } // BUG
};

int main() {
  thread_local Local first;
  static Static second;
}
