// The members beside an array are still zero once its elements are forgotten, unless one is set.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdlib.h>

struct log { unsigned size, errors; char text[]; };

int main(void) {
  unsigned size = s2td_any_uint();
  s2td_assume(size > 0);
  struct log *log = calloc(1, sizeof *log + size);
  log->size = size;
  for (unsigned round = 0; s2td_any_bool(); round++) {
    log->text[round % log->size] = 'x';
#ifdef TWIN
    if (round == 4000000007)
      ((char *)log)[4 + round % 4] = 1;
#endif
  }
  s2td_assert(log->errors == 0);
  free(log);
}
