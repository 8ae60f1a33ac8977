// A new key makes the table grow after `operator[]` has chosen the bucket of another.
// expect: never safe
#include "../ranges/support/far.h"
#include <unordered_map>

static void add();

struct Entry {
  int count;
  Entry() : count(0) { add(); }
  Entry(int count) : count(count) {}
};

static std::unordered_map<int, Entry> *all;

static void add() { all->emplace(1, 1); }

int main() {
  go_far();
  std::unordered_map<int, Entry> entries;
  all = &entries;
  entries[5];
  s2td_assert(entries.find(5) != entries.end());
}
