// The loop may not run at all.
// expect: unsafe division-by-zero
// native: division by zero
int __VERIFIER_nondet_int(void);

int main(void) {
  unsigned total = 0, count = 0;
  for (; __VERIFIER_nondet_int(); count++)
    total += 3;
  return total / count; // BUG
}
