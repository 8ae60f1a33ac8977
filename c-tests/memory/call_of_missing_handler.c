// The table has one handler too few.
// expect: unsafe null-dereference
unsigned __VERIFIER_nondet_uint(void);

static int one(void) { return 1; }
static int (*handlers[3])(void) = {one, one};

int main(void) {
  return handlers[__VERIFIER_nondet_uint() % 3](); // BUG
}
