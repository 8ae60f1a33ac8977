// The twin clears two members with one call.
// expect: safe
// twin: unsafe member-overrun
// options: --check undefined
#include <stdio.h>
#include <string.h>
#include <wchar.h>

static struct {
  char code[4], city[8];
  int zone;
} place = {"NL", "Delft", 1};

int main(void) {
#ifdef TWIN
  memset(place.city, 0, sizeof place.city + sizeof place.zone); // BUG
#else
  memset(place.city, 0, sizeof place.city);
#endif
}
