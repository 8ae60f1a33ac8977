// expect: unsafe assertion
#include <assert.h>
#include <stddef.h>

void __VERIFIER_nondet_memory(void *memory, size_t size);

int main(void) {
  int value = 0;
  __VERIFIER_nondet_memory(&value, sizeof value);
  assert(value == 0); // BUG
}
