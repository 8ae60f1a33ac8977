// expect: safe
// twin: unsafe null-dereference
#include <unordered_set>

int main() {
  std::unordered_set<int> seen;
  seen.insert(14);
#ifdef TWIN
  return *seen.find(1); // BUG
#endif
  return *seen.find(14);
}
