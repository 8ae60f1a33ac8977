/* Reversing an array keeps its sum. That is true, and beyond the prover for arrays of any length. */
#include <s2td.h>
#include <stdlib.h>

static unsigned sum(const unsigned *items, size_t length) {
  unsigned total = 0;
  for (size_t i = 0; i < length; i++)
    total += items[i];
  return total;
}

static void reverse(unsigned *items, size_t length) {
  for (size_t i = 0; i < length / 2; i++) {
    unsigned first = items[i];
    items[i] = items[length - 1 - i];
    items[length - 1 - i] = first;
  }
}

int main(void) {
  size_t length = s2td_any_uint();
#ifdef LONGEST
  s2td_assume(length <= LONGEST);
#endif
  unsigned *items = calloc(length, sizeof *items);
  for (size_t i = 0; i < length; i++)
    items[i] = s2td_any_uint();
  unsigned before = sum(items, length);
  reverse(items, length);
  s2td_assert(sum(items, length) == before);
  free(items);
}
