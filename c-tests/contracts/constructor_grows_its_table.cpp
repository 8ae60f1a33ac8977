// The table grows after the bucket of a new key is chosen, so the key is filed where no search finds it.
// expect: never safe
#include "../ranges/support/far.h"
#include <unordered_map>

struct Entry;
static std::unordered_map<int, Entry> *all;

struct Entry {
  Entry();
};

Entry::Entry() { all->reserve(100); }

int main() {
  go_far();
  std::unordered_map<int, Entry> entries;
  all = &entries;
  entries[5];
  s2td_assert(entries.count(5) == 1);
}
