// Bit-fields, padding, masks and shifts are followed bit by bit, up to the one unwritten field.
// expect: unsafe uninitialized-value
// options: --check all
// native: use-of-uninitialized-value
#include <stdlib.h>
#include <string.h>

struct flags { char kind; long size; unsigned low : 3, open : 4; int high : 5; };

static struct flags pass(struct flags flags) { return flags; }
static int seen;

int main(void) {
  struct flags first, second;
  unsigned word, zero = 0;
  first.kind = 1, first.size = 2, first.low = 5, first.high = -3;
  first.low++;
  second = pass(first);
  memcpy(&word, &second, sizeof word);
  if (second.low != 6 || second.high != -3 || (word & 0xff) != 1 || word << 24 == 0)
    abort();
  if ((word & zero) || !(word | 1) || !word)
    abort();
  char *grown = realloc(calloc(1, 2), 9000);
  memset(grown + 5000, 7, 2);
  seen = grown[1] || grown[5001] == 7;
  free(grown);
  if (second.open) // BUG
    seen++;
}
