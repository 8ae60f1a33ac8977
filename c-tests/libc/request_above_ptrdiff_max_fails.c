// Each allocator refuses it, and `realloc` keeps the old block.
// expect: safe
// twin: unsafe null-dereference
#include <assert.h>
#include <errno.h>
#include <s2td.h>
#include <stdint.h>
#include <stdlib.h>

int main(void) {
  size_t size = s2td_any_ulong();
  s2td_assume(size > PTRDIFF_MAX);
  char *kept = malloc(1), *huge = malloc(size);
  assert(!huge && errno == ENOMEM && !calloc(1, size) && !aligned_alloc(64, size));
  assert(!realloc(kept, size));
  free(kept);
#ifdef TWIN
  *huge = 0; // BUG
#endif
}
