// Six slots each own a block, and any one is replaced. The twin does not free the fifth's.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  int *slots[6];
  for (int i = 0; i < 6; i++)
    slots[i] = malloc(sizeof(int));
  unsigned chosen = s2td_any_uint() % 6;
#ifdef TWIN
  if (chosen != 4)
#endif
    free(slots[chosen]);
  slots[chosen] = malloc(sizeof(int)); // BUG
  for (int i = 0; i < 6; i++)
    free(slots[i]);
}
