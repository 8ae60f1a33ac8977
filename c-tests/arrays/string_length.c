// A walk stops at the terminator of a string of any length. The twin has none at one size.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  size_t size = s2td_any_uint();
  s2td_assume(size > 0);
  char *text = malloc(size), *end = text;
  for (size_t i = 0; i < size; i++)
    text[i] = s2td_any_char();
#ifdef TWIN
  if (size != 5)
#endif
    text[size - 1] = 0;
  while (*end) // BUG
    end++;
  s2td_assert((size_t)(end - text) < size);
  free(text);
}
