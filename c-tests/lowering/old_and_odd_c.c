// expect: unsafe assertion
// Each assertion but the last holds.
#include <assert.h>

struct large { long a, b, c; };
struct item { int key; struct link { struct link *next; } link; };
struct bits { unsigned low : 3; int high : 5; };

static struct item first = {1, {&first.link}};
static long as_number = (long)&first.link;

inline int twice(int x) { return 2 * x; }

static long change(struct large copy) { return copy.a = 7; }

/* The program's own definition is the one that is called. */
void *memset(void *start, int byte, unsigned long length) { return 0; }

main() {
  static void *const labels[] = {&&even, &&odd};
  struct large large = {1, 2, 3};
  struct bits bits = {9, -3};
  char *block = malloc(2);
  int which = later(3, 'a') & 1;
  assert(change(large) == 7 && large.a == 1 && bits.low == 1 && bits.high == -3);
  assert(twice(4) == 8 && memset(block, 0, 100) == 0);
  assert((struct item *)((char *)as_number - (long)&((struct item *)0)->link) == &first);
  free(block);
  goto *labels[which];
odd:
  assert(0);
even:
  assert(!"reached"); // BUG
}

later(a, b) char b; { return a + b; }
