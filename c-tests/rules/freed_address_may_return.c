// A freed block differs from every other only until the next allocation.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  char *old = malloc(8), *live = malloc(8);
  free(old);
#ifdef TWIN
  free(live);
  live = malloc(8);
#endif
  s2td_assert(old != live);
  free(live);
}
