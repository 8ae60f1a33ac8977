// expect: unsafe out-of-bounds
#include <stddef.h>

void *memmem(const void *, size_t, const void *, size_t);

int main(void) {
  char text[] = "abc";
  return !memmem(text, 100, "a", 1); // BUG
}
