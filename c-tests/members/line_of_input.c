// The twin lets `fgets` fill the whole struct.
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
  fgets(place.code, sizeof place, stdin); // BUG
#else
  fgets(place.code, sizeof place.code, stdin);
#endif
}
