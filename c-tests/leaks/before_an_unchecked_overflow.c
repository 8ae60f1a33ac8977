// The block is lost before an overflow discards the run.
// expect: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  void *p = malloc(1);
  int x = s2td_any_int();
  if (x == 2147483000) {
    p = NULL; // BUG
    x += 1000;
  }
  free(p);
  return x;
}
