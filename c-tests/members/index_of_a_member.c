// Any index fills a member of a heap block. The twin allows one more, which is the next member.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

struct histogram {
  long total;
  int bins[5];
  int peak;
};

int main(void) {
  struct histogram *h = calloc(1, sizeof *h);
  while (s2td_any_bool()) {
    int bin = s2td_any_int();
#ifdef TWIN
    if (bin >= 0 && bin <= 5)
#else
    if (bin >= 0 && bin < 5)
#endif
      h->bins[bin] = 1; // BUG
  }
  free(h);
}
