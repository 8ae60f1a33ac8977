// expect: unsafe use-after-free
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  char unterminated[2] = {1, 2}, *name = strdup("name");
  fprintf(stderr, "%.2s %.*s %s %f\n", unterminated, 1, unterminated, name, 0.5);
  free(name);
  printf("%d %s\n", 1, name); // BUG
}
