// What the system writes counts as written.
// expect: safe
// twin: unsafe uninitialized-value
// options: --check memory,uninit
#include <stdlib.h>
#include <unistd.h>

int main(void) {
  char buffer[8], *name = getenv("NAME");
  ssize_t length = read(0, buffer, 4);
#ifdef TWIN
  length++;
#endif
  if (length > 0)
    write(1, buffer, length); // BUG
  return name && *name;
}
