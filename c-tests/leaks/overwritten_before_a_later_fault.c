// The leak comes first, so it is what is reported.
// expect: unsafe memory-leak
#include <stdlib.h>

int main(void) {
  int *p = malloc(sizeof *p);
  p = NULL; // BUG
  return *p;
}
