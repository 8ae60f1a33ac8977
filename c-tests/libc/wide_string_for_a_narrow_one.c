// The text fits only because glibc takes the wide string for "t".
// expect: unknown
// reason: may be a wide string
#include <wchar.h>

int main(void) {
  wchar_t label[4];
  return swprintf(label, sizeof label, L"%s", L"too long") < 0; // UNKNOWN
}
