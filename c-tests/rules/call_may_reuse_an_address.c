// A freed block differs from every other only until a callee allocates.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

static char *pick(char *old, char *spare, unsigned depth) {
  if (s2td_any_bool()) {
    char *picked = pick(old, spare, depth + 1);
    s2td_assert(picked != NULL && old != NULL);
    return picked;
  }
#ifdef TWIN
  if (depth == 4000000007) {
    free(spare);
    return malloc(8);
  }
#endif
  return spare;
}

int main(void) {
  char *old = malloc(8), *spare = malloc(8);
  free(old);
  spare = pick(old, spare, 0);
  s2td_assert(spare != old);
  free(spare);
}
