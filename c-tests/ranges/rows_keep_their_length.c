// A table is filled from its last row, and each row is as long as the one below it.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t height = any_count(), width = any_count();
  long **rows = malloc((height + 1) * sizeof *rows);
  for (size_t i = 0; i <= height; i++)
    rows[i] = calloc(width + 1, sizeof **rows);
  for (size_t i = height; i-- > 0;)
    for (size_t j = width; j-- > 0;)
      rows[i][j] = rows[i + 1][j + EITHER(1, 2)];
  for (size_t i = 0; i <= height; i++)
    free(rows[i]);
  free(rows);
}
