// expect: unknown
// reason: .preinit_array
#include <assert.h>

static int started;
static void start(void) { started = 1; }
__attribute__((section(".preinit_array"))) void (*early)(void) = start;

int main(void) { assert(!started); }
