// The address outlives the frame.
// expect: unsafe use-after-scope
// native: stack-use-after-return

static int *kept;

static void remember(int value) { kept = &value; }

int main(void) {
  remember(1);
  return *kept; // BUG
}
