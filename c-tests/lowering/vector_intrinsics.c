// A masked access touches only its lanes.
// options: -- -mavx2
// expect: safe
// twin: unsafe out-of-bounds
typedef int ints __attribute__((vector_size(16)));

int main(void) {
  int three[3] = {1, 2, 3};
  ints mask = {-1, -1, -1, 0}, lanes = __builtin_ia32_maskloadd((ints *)three, mask);
#ifdef TWIN
  mask[3] = -1;
#endif
  __builtin_ia32_maskstored((ints *)three, mask, lanes); // BUG
}
