// A string of any length is copied to a buffer of its size. The twin's is short at one size.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  size_t size = s2td_any_uint(), room = size;
  s2td_assume(size > 0);
#ifdef TWIN
  room -= size == 6;
#endif
  char *from = malloc(size), *to = malloc(room);
  s2td_fill(from, size);
  from[size - 1] = 0;
  for (char *s = from, *d = to; (*d = *s); s++) // BUG
    d++;
  free(from);
  free(to);
}
