// A running index stays inside a grid of any width and height.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  int width = s2td_any_int(), height = s2td_any_int(), next = 0;
  s2td_assume(width > 0 && width < 10000 && height > 0 && height < 10000);
  char *grid = malloc(width * height);
  for (int row = 0; row < height; row++)
    for (int column = 0; column < width; column++) {
#ifdef TWIN
      next += row == 9 && column == 7;
#endif
      grid[next++] = 0; // BUG
    }
  free(grid);
}
