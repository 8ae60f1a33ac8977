// The entry's parameters are inputs, and the program has a main of its own.
// expect: unsafe out-of-bounds
// options: --entry lookup
// native: out of bounds

int lookup(signed char index, long mode) {
  int table[4] = {0};
  return mode == 1000 && index < 4 && index > -2 ? table[index] : 0; // BUG
}

int main(void) { return lookup(0, 0); }
