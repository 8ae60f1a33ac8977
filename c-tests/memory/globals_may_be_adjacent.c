// One array may start where another ends.
// expect: never safe
#include <s2td.h>

int a[4] = {1}, b[4] = {2};

int main(void) {
  int *end = a + 4, *start = b;
  s2td_assert(end != start);
}
