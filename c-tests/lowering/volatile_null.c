// Null is no device.
// expect: unsafe null-dereference
int main(void) {
  *(volatile int *)8 = 0; // BUG
}
