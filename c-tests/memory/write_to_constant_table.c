// A cast does not make an object writable.
// expect: unsafe write-to-constant
// native: SEGV

static const int table[2] = {1, 2};

int main(void) {
  int *entry = (int *)table;
  entry[1] = 3; // BUG
}
