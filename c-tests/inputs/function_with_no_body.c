// A function with no body returns any value. Another is never called.
// expect: unsafe assertion
// native: Assertion
#include <assert.h>

long sensor(int channel);
void never_called(void);
extern int never_read;

void unused(void) {
  if (never_read)
    never_called();
}

int main(void) {
  assert(sensor(1) != -40); // BUG
}
