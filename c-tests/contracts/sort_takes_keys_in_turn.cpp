// A second key may only decide where the first is equal.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <algorithm>
#include <tuple>

struct Job {
  short rank;
  unsigned cost;
  bool operator<(const Job &other) const {
    return EITHER(std::tie(other.rank, cost) < std::tie(rank, other.cost), rank > other.rank || cost < other.cost);
  }
};

int main() {
  go_far();
  size_t count = any_count();
  Job *jobs = (Job *)malloc(count * sizeof *jobs);
  s2td_fill(jobs, count * sizeof *jobs);
  std::sort(jobs, jobs + count);
  free(jobs);
}
