// A map is empty once its last element has gone, also if a destructor has erased that.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <map>

struct Leader;
static std::map<int, Leader> *all;

struct Leader {
  bool takes_the_rest = false;
  ~Leader() {
    if (takes_the_rest)
      all->erase(all->begin());
  }
};

int main() {
  go_far();
  std::map<int, Leader> members;
  all = &members;
  members[2], members[1].takes_the_rest = true;
  members.erase(members.begin());
  s2td_assert(EITHER(members.begin() == members.end(), false));
}
