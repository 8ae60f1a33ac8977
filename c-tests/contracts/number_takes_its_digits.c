// An `int` takes up to eleven characters.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  char text[EITHER(12, 11)];
  sprintf(text, "%d", s2td_any_int());
}
