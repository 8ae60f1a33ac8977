// expect: safe
// twin: unsafe out-of-bounds
#include <stdio.h>
#include <time.h>

static int visits[12];

int main(void) {
  char stamp[32];
  time_t now = time(NULL);
  struct tm *date = localtime(&now);
  if (strftime(stamp, sizeof stamp, "%a", date))
    puts(stamp);
#ifdef TWIN
  return visits[date->tm_year]; // BUG
#endif
  return visits[date->tm_mon];
}
