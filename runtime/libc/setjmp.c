/* What `setjmp` writes. The front end adds the way back, and `unwinding.c` has `longjmp`. */
#include "model.h"

/* As much of a `jmp_buf` as glibc writes on x86. */
struct context {
  long registers[sizeof(long) == 8 ? 8 : 6];
  int has_mask;
  char mask[8];
};

int __sigsetjmp(struct context *context, int saves_mask) {
  __s2td_write(context, saves_mask ? sizeof *context : offsetof(struct context, mask));
  return 0;
}

int sigsetjmp(struct context *context, int saves_mask) { return __sigsetjmp(context, saves_mask); }

int setjmp(struct context *context) { return __sigsetjmp(context, true); }

int _setjmp(struct context *context) { return __sigsetjmp(context, false); }
