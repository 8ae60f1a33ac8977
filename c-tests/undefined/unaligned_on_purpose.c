// A typedef may lower the alignment of its type. The twin casts to the plain type.
// expect: safe
// twin: unsafe misaligned-access
// options: --check undefined --check memory
#ifdef TWIN
typedef unsigned word;
#else
typedef unsigned __attribute__((aligned(1))) word;
#endif

struct header {
  word length;
};

int main(void) {
  _Alignas(4) char packet[12] = {0};
#ifndef TWIN
  *(word *)(packet + 1) = 1;
#endif
  return ((struct header *)(packet + 2))->length; // BUG
}
