// expect: safe
// twin: unsafe use-after-free
#include <cassert>
#include <map>

int main() {
  std::map<int, int> squares;
  for (int n : {2, 1, 3})
    squares[n] = n * n;
  int &first = squares.begin()->second;
  squares.erase(1);
  assert(squares.begin()->second == 4 && (--squares.end())->second == 9);
#ifdef TWIN
  return first; // BUG
#endif
}
