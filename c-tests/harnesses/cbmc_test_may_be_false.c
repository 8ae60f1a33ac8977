// A test of memory that guards an access is no bug where it is false.
// expect: unknown
// reason: __CPROVER_r_ok
int main(void) {
  char bytes[4] = {0};
  return __CPROVER_r_ok(bytes, 5) ? bytes[4] : 0; // UNKNOWN
}
