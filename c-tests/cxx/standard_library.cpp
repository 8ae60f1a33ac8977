// expect: unsafe assertion
// Each assertion but the last holds.
#include <cassert>
#include <iomanip>
#include <iostream>
#include <list>
#include <memory>
#include <string>

static std::string greeting = "a text too long to be kept inline";

static int next() {
  static std::shared_ptr<int> counter = std::make_shared<int>(0);
  return ++*counter;
}

int main() {
  std::list<std::string> lines{greeting + "!", "short"};
  lines.pop_back();
  assert(lines.back().size() == 34 && next() == 1 && next() == 2);
  std::cout << lines.front() << std::setw(4) << std::hex << 42 << " and " << 0.5 << std::endl;
  assert(std::cout.width() == 0 && std::cout.precision() == 6 && std::cerr.tie() == &std::cout);
  assert(std::cout.fill() == ' ' && std::cout.rdbuf() && std::cerr.flags() & std::ios::unitbuf);
  assert(!"reached"); // BUG
}
