/* Safe under the default checks, but the size of a large table overflows. */
#include <s2td.h>

static int bytes(int rows) { return rows * 4; }

int main(void) { return bytes(s2td_any_int()) == 12; }
