// A small array of bytes may start anywhere.
// expect: unsafe misaligned-access
// options: --check all
int main(void) {
  char bytes[8] = {0};
  return *(int *)bytes; // BUG
}
