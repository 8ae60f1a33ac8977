// clang would fold this call.
// expect: unsafe out-of-bounds
#include <string.h>

int main(void) {
  return memcmp("a", "b", 5); // BUG
}
