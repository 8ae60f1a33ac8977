// expect: unsafe out-of-bounds
#include <unistd.h>

int main(void) {
  char line[8];
  ssize_t length = read(0, line, sizeof line);
  if (length > 0)
    line[length] = 0; // BUG
}
