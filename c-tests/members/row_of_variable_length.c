// The twin writes one column too far, which is the start of the second row.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>

int main(void) {
  int columns = s2td_any_int();
  s2td_assume(columns >= 1 && columns <= 1000);
  int table[2][columns];
#ifdef TWIN
  table[0][columns] = 1; // BUG
#else
  table[0][columns - 1] = 1;
#endif
}
