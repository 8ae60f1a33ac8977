// `fputc` gives a byte or EOF, `fwrite` at most its count, and a stream may then have failed.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  char seen[257], text[3] = "ab";
  seen[fputc(s2td_any_int(), stdout) + 1] = 1;
  text[fwrite(text, 1, 2, stdout)] = 0;
  s2td_assert(EITHER(1, !ferror(stdout)));
}
