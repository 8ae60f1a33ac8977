// A `v` function leaves its list indeterminate.
// expect: safe
// twin: unsafe uninitialized-pointer
#include <stdarg.h>
#include <stdio.h>

static void log_twice(const char *format, ...) {
  va_list first, second;
  va_start(first, format);
  va_copy(second, first);
  vprintf(format, first);
#ifdef TWIN
  vfprintf(stderr, format, first); // BUG
#else
  vfprintf(stderr, format, second);
#endif
  va_end(first);
  va_end(second);
}

int main(void) { log_twice("%s", "text"); }
