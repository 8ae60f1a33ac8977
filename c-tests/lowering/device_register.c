// Each read of a device gives any value, whatever was written.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>

struct uart {
  volatile unsigned status, data;
};

static struct uart *const console = (struct uart *)0x40001000;

int main(void) {
  volatile unsigned *reset = (volatile unsigned *)0x40002000;
  *reset = 1;
  while (console->status & 1)
    console->data = 'x';
#ifdef TWIN
  s2td_assert(*reset == 1); // BUG
#endif
}
