// expect: unsafe signed-overflow
// options: --check overflow --data-model ILP32
int main(void) {
  unsigned all = ~0u;
  long long fits = (-1LL << 63) + (1LL << 62) + (all << (1 << 2));
  return fits == 1LL << 63; // BUG
}
