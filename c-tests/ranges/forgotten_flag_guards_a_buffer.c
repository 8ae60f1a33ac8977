// A buffer that a loop seems to fill afresh is relied on after all, under a flag.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  char last[16], line[16];
  int has_last = 0;
  while (fgets(line, sizeof line, stdin)) {
    if (EITHER(has_last, 1))
      puts(last);
    strcpy(last, line);
    has_last = 1;
  }
}
