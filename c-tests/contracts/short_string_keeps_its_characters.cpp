// A move takes the block of a long string, but the characters of a short one stay behind.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <string>

int main() {
  go_far();
  auto *first = new std::string(any_between(EITHER(16, 15), 1000), 'x');
  const char *text = first->data();
  std::string second = std::move(*first), third;
  third = std::move(second);
  second.swap(third);
  delete first;
  return text[0];
}
