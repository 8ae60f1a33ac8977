// An array of no elements.
// expect: unsafe invalid-array-length
// options: --check all
// native: non-positive value
#include <s2td.h>

int main(void) {
  char bytes[s2td_any_uint() % 4]; // BUG
  return sizeof bytes == 9;
}
