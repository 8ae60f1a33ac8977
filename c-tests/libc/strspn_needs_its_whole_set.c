// expect: unsafe out-of-bounds
#include <string.h>

int main(void) {
  char blanks[2] = {' ', '\t'};
  return strspn("  ", blanks); // BUG
}
