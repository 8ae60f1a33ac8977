// A string is written up to its terminator.
// expect: safe
// twin: never safe
// options: --check uninit
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  size_t size = any_between(2, 1000000);
  char *text = malloc(size);
  memset(text, 'a', size - EITHER(1, 2));
  text[size - 1] = 0;
  s2td_assert(strlen(text) < size);
  free(text);
}
