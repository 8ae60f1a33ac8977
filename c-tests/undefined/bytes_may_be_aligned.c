// The second of some bytes is aligned only if the first is not, and the first may be.
// expect: unsafe misaligned-access
// options: --check memory,undefined
int main(void) {
  char bytes[4] = {0};
  return *(short *)(bytes + 1); // BUG
}
