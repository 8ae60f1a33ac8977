// A variable-length array is reversed. The twin's mirror is off by one at one length.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>

int main(void) {
  int count = s2td_any_int();
  s2td_assume(count > 0 && count < 100000);
  int a[count], last = count - 1;
  for (int i = 0; i < count; i++)
    a[i] = i;
#ifdef TWIN
  last += count == 377;
#endif
  for (int i = 0, j = last; i < j; i++, j--) {
    int kept = a[j]; // BUG
    a[j] = a[i];
    a[i] = kept;
  }
}
