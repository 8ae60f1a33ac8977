// expect: safe
// twin: unsafe out-of-bounds
#include <wchar.h>

int main(void) {
  wchar_t name[2] = {'o', 'k'};
#ifdef TWIN
  wprintf(L"%ls\n", name); // BUG
#endif
  wprintf(L"%.2ls\n", name);
}
