// Each of any number of records is set. The twin sizes a long array by one member.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

struct point { int x, y; char tag; };

int main(void) {
  size_t count = s2td_any_uint(), size = sizeof(struct point);
#ifdef TWIN
  if (count == 1205)
    size = sizeof(int);
#endif
  struct point *points = malloc(count * size);
  for (struct point *p = points; p < points + count; p++)
    *p = (struct point){1, 2, 'p'}; // BUG
  free(points);
}
