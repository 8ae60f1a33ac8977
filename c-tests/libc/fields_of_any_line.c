// expect: safe
// twin: unsafe out-of-bounds
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  char unit[4];
  double amount = atof(argv[0]);
#ifdef TWIN
  return sscanf(argv[0], "%4s", unit); // BUG
#endif
  return sscanf(argv[0], "%lf %3s", &amount, unit);
}
