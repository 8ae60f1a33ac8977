// `error` ends the program only with a status, and then as `exit` does.
// expect: safe
// twin: unsafe use-after-free
#include <err.h>
#include <error.h>
#include <stdlib.h>

static int *count;

static void summarise(int status, void *unused) {
  if (status == 3)
    ++*count; // BUG
}

int main(void) {
  count = calloc(1, sizeof *count);
  on_exit(summarise, NULL);
  free(count);
  error(0, 0, "only a warning");
#ifdef TWIN
  errx(3, "giving up");
#endif
  error(2, 0, "giving up");
  return *count;
}
