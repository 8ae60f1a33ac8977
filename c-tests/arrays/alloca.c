// A buffer of any size on the stack lives until its function returns. The twin hands a large one out.
// expect: safe
// twin: unsafe use-after-scope
#include <s2td.h>
#include <stdlib.h>
#include <alloca.h>

static char fallback;

static char *scratch(size_t size) {
  char *buffer = alloca(size);
  for (size_t i = 0; i < size; i++)
    buffer[i] = 0;
#ifdef TWIN
  if (size == 619)
    return buffer;
#endif
  return &fallback;
}

int main(void) {
  return *scratch(s2td_any_ushort()); // BUG
}
