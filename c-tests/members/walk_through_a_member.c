// A cursor stops at the end of a member. The twin's stops at the end of the struct.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>

struct line {
  int number;
  char text[100];
  int flags;
};

int main(void) {
  struct line line;
#ifdef TWIN
  const char *end = (const char *)(&line + 1);
#else
  const char *end = line.text + sizeof line.text;
#endif
  for (char *cursor = line.text; cursor < end; cursor++)
    if (s2td_any_bool())
      *cursor = ' '; // BUG
}
