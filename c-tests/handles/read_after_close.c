// expect: safe
// twin: unsafe use-after-close
// options: --check memory,handles
#include <fcntl.h>
#include <unistd.h>

int main(void) {
  char byte;
  int from = open("in", O_RDONLY), to = open("out", O_WRONLY);
  close(to);
#ifdef TWIN
  close(from);
  from = to;
#endif
  read(from, &byte, 1); // BUG
  close(from);
}
