// expect: unsafe memory-leak
#include <string.h>

int main(void) {
  char *copy = strdup("text");
  copy = strchr("text", copy[0]); // BUG
  return !copy;
}
