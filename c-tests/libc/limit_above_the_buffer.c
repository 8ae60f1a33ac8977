// The limit counts characters, not bytes. That is a bug once the text does not fit, and no sooner.
// expect: safe
// twin: unsafe out-of-bounds
// native: stack-buffer-overflow
#include <stdio.h>
#include <wchar.h>

int main(void) {
  char name[4];
  wchar_t label[4];
  snprintf(name, sizeof label, "%d", 7);
#ifdef TWIN
  swprintf(label, sizeof label, L"%d", 7000); // BUG
#endif
  return swprintf(label, sizeof label, L"%d", 700) != 3;
}
