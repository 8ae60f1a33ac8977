// A header says how many elements follow it. The twin's says one too many.
// expect: safe
// twin: unsafe out-of-bounds
#include <s2td.h>
#include <stdlib.h>

struct packet { unsigned length; short data[]; };

int main(void) {
  unsigned length = s2td_any_ushort();
  struct packet *p = malloc(sizeof *p + length * sizeof(short));
  p->length = length;
#ifdef TWIN
  p->length += length == 1500;
#endif
  for (unsigned i = 0; i < p->length; i++)
    p->data[i] = 7; // BUG
  free(p);
}
