#include <s2td.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef TWIN
#define EITHER(right, wrong) (wrong)
#else
#define EITHER(right, wrong) (right)
#endif

/* Takes four billion rounds, so that no counterexample cuts the prover short on a twin.
 * With `-DNEAR` it takes none, and the search shows the twin's bug. */
static inline void go_far(void) {
#ifndef NEAR
  unsigned rounds = 0;
  while (s2td_any_bool())
    rounds++;
  s2td_assume(rounds == 4000000007);
#endif
}

static inline size_t any_between(size_t low, size_t high) {
  size_t number = s2td_any_size();
  s2td_assume((number >= low) & (number <= high));
  return number;
}

static inline size_t any_count(void) { return any_between(1, 1000000); }

/* An array of `count` pointers, each to a block of its own. */
static inline char **owners(size_t count) {
  char **array = (char **)malloc(count * sizeof *array);
  for (size_t i = 0; i < count; i++)
    array[i] = (char *)malloc(1);
  return array;
}

static inline void free_each(char **array, size_t from, size_t to) {
  for (size_t i = from; i < to; i++)
    free(array[i]);
}
