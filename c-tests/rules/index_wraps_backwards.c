// Adding the largest number to an index is one step back.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdint.h>
#include <stdlib.h>

int main(void) {
  size_t count = 1;
  while (count < 5000000000 && s2td_any_bool())
    count++;
  short *items = malloc(count * sizeof *items);
#ifdef TWIN
  items[count + SIZE_MAX + (count == 4000000007)] = 0;
#else
  items[count + SIZE_MAX] = 0;
#endif
  free(items);
}
