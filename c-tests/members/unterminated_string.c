// A member is full, so the twin prints on into the next.
// expect: safe
// twin: unsafe out-of-bounds
#include <stdio.h>
#include <string.h>
#include <wchar.h>

static struct {
  char code[2], city[8];
} place = {"NL", "Delft"};

int main(void) {
#ifdef TWIN
  printf("%s\n", place.code); // BUG
#else
  printf("%.2s\n", place.code);
#endif
}
