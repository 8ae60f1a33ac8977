// Elements that own blocks move when a vector grows. What they own stays where it is.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <memory>
#include <vector>

int main() {
  go_far();
  std::vector<std::unique_ptr<int>> owners;
  owners.push_back(std::make_unique<int>(1));
  auto &first = EITHER(*owners[0], owners[0]);
  while (s2td_any_bool())
    owners.push_back(std::make_unique<int>(2));
  return !first;
}
