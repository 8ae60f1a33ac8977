// A table has more than one bucket, and a hash of the program's own may look in the wrong one.
// expect: never safe
// twin: never safe
#include "../ranges/support/far.h"
#include <unordered_set>

static int calls;

#ifdef TWIN
template <> struct std::hash<int *> {
  size_t operator()(int *) const noexcept { return calls++; }
};
#endif

int main() {
  go_far();
#ifdef TWIN
  std::unordered_set<int *> pointers{&calls};
  s2td_assert(pointers.count(&calls) == 1);
#else
  std::unordered_set<int> numbers{1, 2};
  s2td_assert(numbers.bucket_count() == 1);
#endif
}
