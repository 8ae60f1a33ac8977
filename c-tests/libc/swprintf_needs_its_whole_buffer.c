// The size counts characters, not bytes.
// expect: safe
// twin: unsafe out-of-bounds
#include <wchar.h>

int main(void) {
  wchar_t label[4];
#ifdef TWIN
  swprintf(label, sizeof label, L"%d", 7); // BUG
#endif
  return swprintf(label, sizeof label / sizeof *label, L"%d", 7) != 1;
}
