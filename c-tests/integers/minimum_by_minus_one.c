// The one quotient that does not fit.
// expect: unsafe signed-overflow
// options: --check overflow
// native: cannot be represented
int __VERIFIER_nondet_int(void);

int main(void) {
  int a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int();
  return b ? a / b : 0; // BUG
}
