// expect: unsafe out-of-bounds
#include <stdio.h>

int main(void) {
  void *format = "%s\n";
  fprintf(format, "text"); // BUG
}
