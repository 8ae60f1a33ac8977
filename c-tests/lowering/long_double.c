// expect: unknown
// reason: long double
int main(void) {
  long double one = 1, copy = one;
  return copy + one > 1; // UNKNOWN
}
