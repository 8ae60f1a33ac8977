// A string of any length is destroyed before its memory is freed.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <string>

int main() {
  go_far();
  auto *text = new std::string(any_count(), 'x');
  EITHER(delete text, operator delete(text));
}
