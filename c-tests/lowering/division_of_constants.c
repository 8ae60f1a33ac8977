// expect: unsafe division-by-zero
int main(void) {
  int half = 1 / 2;
  return half + 1 / 0; // BUG
}
