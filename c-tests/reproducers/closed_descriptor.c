// A write to a closed descriptor, whose number a native open would give out again.
// expect: unsafe use-after-close
// options: --check all
// native: used after it was closed
#include <fcntl.h>
#include <unistd.h>

int main(void) {
  int first = open("absent", O_RDONLY);
  if (first < 0)
    return 0;
  close(first);
  int second = open("absent", O_RDONLY);
  write(first, "x", 1); // BUG
  close(second);
}
