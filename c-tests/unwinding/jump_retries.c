// A jump is a loop of any number of rounds, and may skip the frame that owns a block.
// expect: safe
// twin: unsafe memory-leak
#include <s2td.h>
#include <setjmp.h>
#include <stdlib.h>

static void attempt(jmp_buf again) {
  char *scratch = malloc(4);
#ifndef TWIN
  free(scratch);
#endif
  if (s2td_any_bool())
    longjmp(again, 1); // BUG
#ifdef TWIN
  free(scratch);
#endif
}

int main(void) {
  jmp_buf again;
  setjmp(again);
  attempt(again);
}
