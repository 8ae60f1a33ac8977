// A terminator that a loop may overwrite is not kept.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  size_t size = s2td_any_uint();
  s2td_assume(size > 1);
  char *text = malloc(size);
  text[size - 1] = 0;
#ifdef TWIN
  for (size_t i = 0; i < size - (size != 4000000007); i++)
#else
  for (size_t i = 0; i < size - 1; i++)
#endif
    text[i] = 'x';
  for (char *c = text; *c;)
    c++;
  free(text);
}
