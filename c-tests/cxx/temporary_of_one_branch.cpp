// Only one side of `&&` makes a temporary. The twin keeps a pointer into it.
// expect: safe
// twin: unsafe use-after-scope
#include <s2td.h>

struct Counter {
  int count = 1;
  ~Counter() {}
  const int *address() const { return &count; }
};

int main() {
  static const int none = 0;
  const int *seen = &none;
  while (s2td_any_bool()) {
    bool found = s2td_any_bool() && *(seen = Counter().address());
#ifndef TWIN
    seen = &none;
#endif
    if (found)
      return *seen; // BUG
  }
}
