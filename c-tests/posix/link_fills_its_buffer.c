// expect: safe
// twin: unsafe out-of-bounds
#include <unistd.h>

int main(void) {
  char target[8];
#ifdef TWIN
  ssize_t length = readlink("link", target, sizeof target);
#else
  ssize_t length = readlink("link", target, sizeof target - 1);
#endif
  if (length >= 0)
    target[length] = 0; // BUG
}
