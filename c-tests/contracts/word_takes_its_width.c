// `%9s` stores nine characters and a terminator.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  char word[EITHER(10, 9)];
  return scanf("%9s", word);
}
