// expect: unknown
// reason: inline assembly
int main(void) {
  __asm__ volatile("" ::: "memory");
  __asm__ volatile("nop"); // UNKNOWN
}
