// It takes no pointer, but its result is not any value.
// expect: unknown
// reason: a64l
#include <stdlib.h>

int main(void) { return 1 / a64l("z"); } // UNKNOWN
