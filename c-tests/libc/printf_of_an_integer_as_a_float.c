// expect: unknown
// reason: argument 2 of `printf`
#include <stdio.h>

int main(void) {
  printf("%d %f %Lf\n", sizeof(int), 1.0f, 1.0L);
  printf("%f %s\n", 1, "x"); // UNKNOWN
}
