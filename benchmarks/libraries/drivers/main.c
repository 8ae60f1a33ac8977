// Runs a driver with no failed allocation, and then with each one failing in turn.
#include "driver.h"

char text[SIZE], packed[ROOM], unpacked[ROOM];

static long allocations, failing = -1;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);

void *__wrap_malloc(size_t size) { return allocations++ == failing ? NULL : __real_malloc(size); }

void *__wrap_calloc(size_t count, size_t size) {
  return allocations++ == failing ? NULL : __real_calloc(count, size);
}

int main(void) {
  unsigned state = 1;
  for (int i = 0; i < SIZE; i++) {
    state = state * 1103515245 + 12345;
    text[i] = (char)('a' + (state >> 16) % 16);
  }
  if (!drive())
    return 0;
  long total = allocations;
  for (failing = 0; failing < total; failing++) {
    allocations = 0;
    drive();
  }
}
