// glibc sets the offset, so no contract may say that it stays.
// expect: unknown
// reason: strptime
#define _GNU_SOURCE
#include <assert.h>
#include <time.h>

int main(void) {
  struct tm date = {0};
  strptime("+0200", "%z", &date); // UNKNOWN
  assert(date.tm_gmtoff == 0);
}
