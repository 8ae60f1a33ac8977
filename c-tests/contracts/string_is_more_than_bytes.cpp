// A short string points into itself, so `realloc` cannot move it. A global one has no constructor.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <new>
#include <string>

std::string prefix = "ab";

int main() {
  go_far();
  auto *text = new (malloc(sizeof prefix)) std::string(prefix);
  text = EITHER(text, (std::string *)realloc((void *)text, 2 * sizeof prefix));
  putchar((*text)[1]);
  text->~basic_string();
  free(text);
}
