// Each error of the manual page may come, however rare.
// expect: unsafe out-of-bounds
#include <errno.h>
#include <unistd.h>

int main(void) {
  char retries[2] = {0};
  return close(0) < 0 && errno == EDQUOT ? retries[errno] : 0; // BUG
}
