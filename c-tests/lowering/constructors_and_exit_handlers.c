// expect: unsafe assertion
// native: Assertion
#include <assert.h>
#include <stdlib.h>

static int steps;

static void step(int expected) { assert(steps++ == expected); }

__attribute__((constructor(200))) static void second(void) { step(1); }
__attribute__((constructor(101))) static void first(void) { step(0); }
static void registered_first(void) { step(4); }
static void registered_last(void) { step(3); }

__attribute__((destructor)) static void last(void) {
  assert(steps != 5); // BUG
}

int main(void) {
  step(2);
  atexit(registered_first);
  atexit(registered_last);
  exit(0);
}
