// A float that no int holds.
// expect: unsafe invalid-conversion
// options: --check all
// native: outside the range
int main(void) {
  double large = 1e10;
  return (int)large == 0; // BUG
}
