// A test of an unwritten member counts even if neither arm touches memory.
// expect: safe
// twin: unsafe uninitialized-value
// options: --check all
// native: use-of-uninitialized-value
#include <stdio.h>
#include <stdlib.h>

struct lamp { int colour, lit; };

int main(void) {
  struct lamp *lamp = malloc(sizeof *lamp);
#ifndef TWIN
  lamp->lit = 1;
#endif
  switch (lamp->lit) { // BUG
  case 1: puts("on"); break;
  default: puts("off");
  }
  free(lamp);
}
