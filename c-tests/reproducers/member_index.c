// An index that stays inside its struct.
// expect: unsafe out-of-bounds
// options: --check all
// native: index 2 out of bounds
#include <s2td.h>

static struct { int cells[2], after; } row;

int main(void) {
  row.cells[s2td_any_uint() % 3] = 1; // BUG
}
