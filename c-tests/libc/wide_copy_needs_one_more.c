// expect: safe
// twin: unsafe out-of-bounds
#include <wchar.h>

int main(void) {
#ifdef TWIN
  wchar_t copy[5];
#else
  wchar_t copy[6];
#endif
  wcscpy(copy, L"five!"); // BUG
}
