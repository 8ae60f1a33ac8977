// No sanitizer looks at the argument of `%ls`.
// expect: unsafe out-of-bounds
// native: stack-buffer-overflow
#include <stdio.h>
#include <wchar.h>

int main(void) {
  wchar_t initials[2] = {L'a', L'b'};
  printf("%.2ls\n", initials);
  printf("%ls\n", initials); // BUG
}
