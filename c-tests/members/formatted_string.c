// The size given to `snprintf` is too large, which matters only for the long text of the twin.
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
  snprintf(place.city, sizeof place, "%d", 12345678); // BUG
#else
  snprintf(place.city, sizeof place, "%d", 1234567);
#endif
}
