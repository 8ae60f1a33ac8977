// expect: unsafe assertion
#include <assert.h>
#include <stdlib.h>

static void last(void) { assert(!"run"); } // BUG

__attribute__((destructor)) static void finish(void) { atexit(last); }

int main(void) {}
