// expect: safe
// twin: unsafe assertion
#include <assert.h>
#include <errno.h>
#include <string.h>

int main(void) {
  const char *text = strerror(ENOENT);
  assert(text[0] && text[0] != '?');
#ifdef TWIN
  assert(text[1] != 'o'); // BUG
#endif
}
