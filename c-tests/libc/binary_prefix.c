// Only the `strtol` of C23 reads the prefix 0b.
// expect: safe
// twin: unsafe assertion
#include <assert.h>

long strtol(const char *string, char **end, int base);
long __isoc23_strtol(const char *string, char **end, int base);

int main(void) {
  char *text = "-0b101", *end;
  assert(strtol(text, &end, 0) == 0 && *end == 'b');
  assert(__isoc23_strtol(text, &end, 0) == -5 && !*end);
#ifdef TWIN
  assert(__isoc23_strtol(text, &end, 10) == -5); // BUG
#endif
}
