// A pointer that is set once still belongs to its member. The twin reads the member before it.
// expect: safe
// twin: unsafe out-of-bounds
struct frame {
  short kind, samples[4], sum;
};

int main(void) {
  struct frame f = {0};
  const short *end = f.samples + 4;
#ifdef TWIN
  return end[-5]; // BUG
#else
  return end[-4];
#endif
}
