// expect: safe
// twin: unsafe use-after-close
// options: --check memory,handles
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
  int descriptor = open("log", O_WRONLY);
  if (descriptor < 0)
    return 1;
  FILE *log = fdopen(descriptor, "w");
  if (log)
    fclose(log);
#ifndef TWIN
  else
#endif
    close(descriptor); // BUG
}
