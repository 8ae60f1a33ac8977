// No run that counts holds a block that is larger than the address space.
// expect: safe
#include <assert.h>
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  size_t size = s2td_any_size();
  s2td_assume(size < (size_t)1 << 60);
  char *block = malloc(size);
  assert(size <= (size_t)1 << 47);
  free(block);
}
