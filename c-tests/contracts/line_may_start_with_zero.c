// A line that was read may be an empty string.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  char line[100];
  if (fgets(line, sizeof line, stdin) && EITHER(line[0], 1))
    line[strlen(line) - 1] = 0;
}
