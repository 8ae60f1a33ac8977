// With `<=`, `std::sort` runs off an array of equal elements.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"
#include <algorithm>

struct Job {
  int cost, number;
};

int main() {
  go_far();
  size_t count = any_count();
  Job *jobs = (Job *)calloc(count, sizeof *jobs);
#ifdef TWIN
  std::sort(jobs, jobs + count, [](const Job &a, const Job &b) { return a.cost <= b.cost; });
#else
  std::sort(jobs, jobs + count, [](const Job &a, const Job &b) { return a.cost < b.cost; });
#endif
  free(jobs);
}
