// The comparison reads only the key, and nothing is out of order.
// expect: unsafe out-of-bounds
#include <stdlib.h>

static int by_key(const void *a, const void *b) { return *(const char *)a - *(const char *)b; }

int main(void) {
  char records[] = {1, 0, 0, 0, 2};
  qsort(records, 2, 4, by_key); // BUG
}
