// A long copy has a terminator only if that is among the bytes copied.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  size_t length = s2td_any_size();
  s2td_assume(length >= 4000000007 && length <= 8000000000);
  char *from = malloc(length + 2), *to = malloc(length + 1);
  memset(from, 'x', length + 2);
  memset(to, 'x', length + 1);
  from[length] = 0;
#ifdef TWIN
  memcpy(to + 1, from, length);
#else
  memcpy(to, from, length + 1);
#endif
  s2td_assert(to[length] == 0);
  free(from);
  free(to);
}
