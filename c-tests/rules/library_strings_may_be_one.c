// Two results of `strerror` may be the same block.
// expect: never safe
#include <s2td.h>
#include <string.h>

int main(void) { s2td_assert(strerror(1) != strerror(1)); }
