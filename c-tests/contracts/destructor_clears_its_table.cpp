// A destructor clears its own table in the middle of an erasure, so the count wraps. The run goes on.
// expect: never safe
#include "../ranges/support/far.h"
#include <unordered_map>

struct Entry;
static std::unordered_map<int, Entry> *all;

struct Entry {
  bool clears = false;
  ~Entry() {
    if (clears)
      all->clear();
  }
};

int main() {
  go_far();
  std::unordered_map<int, Entry> entries;
  all = &entries;
  entries[1].clears = true;
  entries.erase(entries.begin());
  entries[2];
  s2td_assert(false);
}
