// An array of any size is filled and summed. The twin reads past the end of a long one.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

int main(void) {
  int count = s2td_any_int();
  s2td_assume(count > 0);
  unsigned *a = malloc(count * sizeof *a), sum = 0;
  for (int i = 0; i < count; i++)
    a[i] = s2td_any_uint();
#ifdef TWIN
  count += count >= 5 && a[4] == 73737373;
#endif
  for (int i = count - 1; i >= 0; i--)
    sum += a[i]; // BUG
  free(a);
  return sum == 0;
}
