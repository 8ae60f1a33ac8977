// A wide string is copied to a row. In the twin it ends in the next row.
// expect: safe
// twin: unsafe out-of-bounds
#include <stdio.h>
#include <string.h>
#include <wchar.h>

static wchar_t names[3][4];

int main(void) {
#ifdef TWIN
  wcscpy(names[1], L"Alan"); // BUG
#else
  wcscpy(names[1], L"Ada");
#endif
}
