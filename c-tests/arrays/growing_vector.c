// A vector doubles when it is full. The twin grows too late from four elements on.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  size_t length = 0, capacity = 1;
  int *items = malloc(sizeof *items);
  while (length < 1000000 && s2td_any_bool()) {
#ifdef TWIN
    if (length == capacity + (capacity >= 4)) {
#else
    if (length == capacity) {
#endif
      capacity *= 2;
      items = realloc(items, capacity * sizeof *items);
    }
    items[length++] = 1; // BUG
  }
  free(items);
}
