// The width in the twin leaves no room for the terminator.
// expect: safe
// twin: unsafe out-of-bounds
#include <stdio.h>
#include <string.h>
#include <wchar.h>

static struct {
  char code[4], city[8];
  int zone;
} place = {"NL", "Delft", 1};

int main(void) {
#ifdef TWIN
  scanf("%8s", place.city); // BUG
#else
  scanf("%7s", place.city);
#endif
}
