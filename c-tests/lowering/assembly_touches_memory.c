// expect: unknown
// reason: inline assembly
int main(void) {
  int cell = 0, value;
  __asm__("movl %1, %0" : "=r"(value) : "m"(cell)); // UNKNOWN
  return value;
}
