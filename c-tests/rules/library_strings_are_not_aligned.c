// A string of the environment may start at an odd address.
// expect: never safe
#include <s2td.h>
#include <stdint.h>
#include <stdlib.h>

int main(void) { s2td_assert(((uintptr_t)getenv("HOME") & 1) == 0); }
