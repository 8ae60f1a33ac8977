// An array of 64 terabytes costs only the pages that are used.
// expect: unsafe out-of-bounds
static char huge[1LL << 46];

int main(void) {
  huge[sizeof huge - 1] = 1;
  return huge[sizeof huge]; // BUG
}
