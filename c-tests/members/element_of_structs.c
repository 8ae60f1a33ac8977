// A struct is assigned to an element of a member. The twin's element is one past the end.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>

struct point {
  long x, y, z;
};
struct path {
  struct point points[2], origin;
};

int main(void) {
  struct path path = {0};
  int at = s2td_any_bool();
#ifdef TWIN
  at++;
#endif
  path.points[at] = path.origin; // BUG
}
