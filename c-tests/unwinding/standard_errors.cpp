// The library's exceptions and one derived from them. The text goes with the last copy.
// expect: safe
// twin: unsafe use-after-free
#include <array>
#include <s2td.h>
#include <stdexcept>

struct Refused : std::runtime_error {
  Refused() : std::runtime_error("no") {}
};

int main() {
  std::array<int, 2> pair{};
  unsigned index = s2td_any_uint();
  try {
    pair.at(index) = 1;
    s2td_assert(index < 2);
  } catch (const std::runtime_error &) {
    s2td_assert(false);
  } catch (const std::logic_error &) {
    s2td_assert(index >= 2);
  }
  const char *text = "";
  try {
    throw Refused();
  } catch (std::runtime_error copy) {
    const std::exception &base = copy;
    text = base.what();
    s2td_assert(text[1] == 'o' && !text[2]);
  }
#ifdef TWIN
  return text[0]; // BUG
#endif
}
