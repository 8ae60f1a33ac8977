// expect: unsafe out-of-bounds
// native: stack-buffer-overflow
#include <s2td.h>
#include <stdio.h>

int main(void) {
  char text[11];
  sprintf(text, "%u", s2td_any_uint());
  sprintf(text, "%d", s2td_any_int()); // BUG
}
