// The float of the twin is too large for its integer.
// expect: safe
// twin: unsafe invalid-conversion
// options: --check undefined --check memory --check overflow
#include <s2td.h>

int main(void) {
#ifdef TWIN
  return (unsigned char)256.0; // BUG
#else
  return (unsigned char)255.9;
#endif
}
