// expect: unsafe null-dereference
#include <stdio.h>

int main(void) {
  FILE *file = fopen("settings", "r");
  int first = fgetc(file); // BUG
  fclose(file);
  return first;
}
