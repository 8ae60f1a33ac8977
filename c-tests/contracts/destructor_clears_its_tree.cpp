// A destructor clears its own map in the middle of an erasure, so the count wraps. The run goes on.
// expect: never safe
#include "../ranges/support/far.h"
#include <map>

struct Entry;
static std::map<int, Entry> *all;

struct Entry {
  bool clears = false;
  ~Entry() {
    if (clears)
      all->clear();
  }
};

int main() {
  go_far();
  std::map<int, Entry> entries;
  all = &entries;
  entries[1].clears = true;
  entries.erase(entries.begin());
  entries[2];
  s2td_assert(false);
}
