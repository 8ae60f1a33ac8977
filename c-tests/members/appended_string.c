// A string is appended to the first member of a global. In the twin its terminator does not fit.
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
  strcat(place.code, "DE"); // BUG
#else
  strcat(place.code, "D");
#endif
}
