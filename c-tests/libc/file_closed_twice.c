// expect: unsafe use-after-free
#include <stdio.h>

int main(void) {
  FILE *file = fopen("log", "w");
  if (!file)
    return 1;
  fclose(file);
  return fclose(file); // BUG
}
