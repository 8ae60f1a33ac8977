// `close` never gives this error, so no bug is reported. A proof covers all errors, so there is none.
// expect: safe
// today: unknown
#include <errno.h>
#include <unistd.h>

int main(void) {
  char retries[2] = {0};
  return close(0) < 0 && errno == EDOM ? retries[errno] : 0;
}
