// Text fits what was measured for it only if both passes escape the same bytes.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  size_t count = any_count(), size = 0;
  char *text = malloc(count);
  s2td_fill(text, count);
  for (size_t i = 0; i < count; i++)
    if (text[i] == '"' || text[i] == '\\')
      size += 2;
    else
      size++;
  char *quoted = malloc(size), *out = quoted;
  for (size_t i = 0; i < count; i++) {
    if (text[i] == '"' || text[i] == EITHER('\\', '\''))
      *out++ = '\\';
    *out++ = text[i];
  }
  free(quoted);
  free(text);
}
