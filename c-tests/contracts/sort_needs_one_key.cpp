// A comparison of two different members is no order, and neither is `std::less_equal`.
// expect: never safe
// twin: never safe
#include "../ranges/support/far.h"
#include <algorithm>
#include <functional>

struct Span {
  int start, end;
};

int main() {
  go_far();
  Span spans[20];
  int numbers[20] = {};
  std::fill_n(spans, 20, Span{0, 1});
#ifdef TWIN
  std::sort(numbers, numbers + 20, std::less_equal<int>());
#else
  std::sort(spans, spans + 20, [](const Span &a, const Span &b) { return a.start < b.end; });
#endif
}
