// A linker may keep one string literal inside another. Named constants stay apart.
// expect: safe
// twin: never safe
#include <s2td.h>

static const char word[] = "hello", ending[] = "lo";

int main(void) {
#ifdef TWIN
  const char *a = "hello", *b = "lo";
#else
  const char *a = word, *b = ending;
#endif
  s2td_assert(a + 3 != b);
}
