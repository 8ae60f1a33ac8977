// expect: unsafe memory-leak
// options: --malloc-may-fail
#include <assert.h>
#include <errno.h>
#include <stdlib.h>

int main(void) {
  char *block = malloc(1);
  assert(block || errno == ENOMEM);
  block = realloc(block, 2); // BUG
  free(block);
}
