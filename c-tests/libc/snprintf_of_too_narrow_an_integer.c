// expect: unknown
// reason: argument 4 of `snprintf`
// options: --data-model ILP32
#include <stdio.h>

int main(void) {
  char text[32];
  return snprintf(text, sizeof text, "%lld%s", 1, ""); // UNKNOWN
}
