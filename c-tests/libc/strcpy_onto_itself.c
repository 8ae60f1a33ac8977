// expect: unknown
// reason: overlaps its source
#include <string.h>

int main(void) {
  char text[] = "ab";
  strcpy(text, text); // UNKNOWN
}
