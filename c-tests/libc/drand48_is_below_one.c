// expect: safe
// twin: unsafe out-of-bounds
#include <stdlib.h>

int main(void) {
  char faces[6] = {0};
#ifdef TWIN
  return faces[(int)(drand48() * 6 + 0.5)]; // BUG
#endif
  return faces[(int)(drand48() * 6)];
}
