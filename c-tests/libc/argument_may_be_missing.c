// expect: unsafe null-dereference
#include <stdlib.h>

int main(int argc, char **argv) {
  if (argv[0][0] == 0 && argc > 1)
    return 0;
  return atoi(argv[1]); // BUG
}
