// The assertion holds, so the members that are supported must not be taken as arbitrary.
// expect: unknown
// reason: in the initialiser of `wide`
#include <assert.h>

struct { _BitInt(256) number; int sign; } wide = {1, 0}; // UNKNOWN

int main(void) { assert(wide.sign == 0); }
