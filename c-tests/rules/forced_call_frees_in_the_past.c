// The block that a deferred call frees may have the address of one that is allocated after it.
// expect: never safe
#include <s2td.h>
#include <stdlib.h>

static char *stale(int n) {
  if (n <= 0) {
    char *p = malloc(8);
    free(p);
    return p;
  }
  char *rest = stale(n - 1);
  s2td_any_int();
  return rest;
}

int main(void) {
  char *old = stale(0), *fresh = malloc(8);
  s2td_assert(old != fresh);
  free(fresh);
}
