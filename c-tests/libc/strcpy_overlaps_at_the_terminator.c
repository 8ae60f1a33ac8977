// expect: safe
// twin: unsafe overlapping-copy
#include <string.h>

int main(void) {
  char text[16] = "xxab";
#ifdef TWIN
  strcpy(text, text + 2); // BUG
#else
  strcpy(text, text + 3);
#endif
}
