// The cell at the index that a search keeps is the least of all.
// expect: safe
// twin: never safe
#include <assert.h>

#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), least = 0;
  int **cells = malloc(count * sizeof *cells);
  for (size_t i = 0; i < count; i++) {
    cells[i] = malloc(sizeof **cells);
    *cells[i] = s2td_any_int();
  }
  for (size_t i = EITHER(1, 2); i < count; i++)
    if (*cells[i] < *cells[least])
      least = i;
  for (size_t i = 0; i < count; i++)
    assert(*cells[least] <= *cells[i]);
  free_each((char **)cells, 0, count);
  free(cells);
}
