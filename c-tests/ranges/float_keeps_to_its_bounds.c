// A fraction below one, scaled and cut off, is an index.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(void) {
  go_far();
  char table[10];
  double fraction = (double)any_between(0, EITHER(999, 1000)) / 1000;
  table[(int)(fraction * 10)] = 1;
}
