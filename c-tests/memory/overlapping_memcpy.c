// memmove is needed here.
// expect: unsafe overlapping-copy
// native: memcpy-param-overlap
#include <string.h>

int main(void) {
  char text[8] = "abcdefg";
  size_t length = 7;
  memcpy(text, text + 1, length); // BUG
}
