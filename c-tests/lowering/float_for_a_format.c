// A wrapper hides from the call that its format wants an integer.
// expect: unknown
// reason: passed in other registers
#include <stdarg.h>
#include <stdio.h>

static void report(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}

int main(void) { report("%d %s\n", 0.5, "done"); }
