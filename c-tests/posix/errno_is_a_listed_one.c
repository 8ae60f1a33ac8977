// A bug that needs an error which `close` never gives is not reported, and nor is it excluded.
// expect: unknown
// reason: could be neither excluded nor reproduced
// options: --timeout 0.5
#include <errno.h>
#include <unistd.h>

int main(void) {
  char retries[2] = {0};
  return close(0) < 0 && errno == EDOM ? retries[errno] : 0;
}
