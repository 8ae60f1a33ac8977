// A table that nothing writes keeps its entries, and one that is written through a copy of its
// address does not.
// expect: safe
// twin: never safe
#include "support/far.h"

static struct entry {
  const char *name;
  size_t slot;
} table[] = {{"one", 0}, {"two", 1}, {"three", 2}, {"four", 3}};

int main(void) {
  go_far();
  char slots[4];
  struct entry other, *chosen = EITHER(&other, s2td_any_bool() ? &other : table + 2);
  chosen->slot = 4;
  for (size_t i = 0; i < 4; i++)
    slots[table[i].slot] = table[i].name[0];
}
