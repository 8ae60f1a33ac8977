// expect: safe
// twin: unsafe assertion
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char *line = NULL;
  size_t size = 0;
  ssize_t length = getline(&line, &size, stdin);
  assert(size >= 120);
#ifdef TWIN
  assert(length <= 0 || size == length + 1); // BUG
#endif
  free(line);
}
