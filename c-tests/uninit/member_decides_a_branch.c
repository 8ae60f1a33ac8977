// A member of a new block is tested before it is written.
// expect: unsafe uninitialized-value
// options: --check all
// native: use-of-uninitialized-value
#include <stdlib.h>

struct job { int priority, done; };

int main(void) {
  struct job *job = malloc(sizeof *job), copy;
  job->priority = 1;
  copy = *job;
  if (copy.done) // BUG
    job->priority = 0;
  free(job);
}
