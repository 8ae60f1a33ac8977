// expect: safe
// twin: unsafe assertion
#include <cassert>
#include <sstream>

int main() {
  std::stringstream text;
  text << "width " << -12;
  std::string key;
  int value = 0;
  assert(text >> key >> value && key.size() == 5 && value == -12);
#ifdef TWIN
  assert(text >> value); // BUG
#endif
}
