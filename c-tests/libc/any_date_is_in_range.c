// expect: safe
// twin: unsafe out-of-bounds
#include <stdio.h>
#include <time.h>

#ifdef TWIN
static int visits[59];
#else
static int visits[60];
#endif

int main(void) {
  char stamp[32];
  time_t now = time(NULL);
  struct tm *date = localtime(&now);
  if (strftime(stamp, sizeof stamp, "%a", date))
    puts(stamp);
  return visits[date->tm_sec]; // BUG
}
