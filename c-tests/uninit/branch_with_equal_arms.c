// Output is dropped, so both arms are empty. The branch still depends on the member.
// options: --check uninit
// expect: safe
// twin: unsafe uninitialized-value
#include <stdio.h>
#include <stdlib.h>

struct settings {
  int width, is_verbose;
};

int main(void) {
  struct settings *settings = malloc(sizeof *settings);
  settings->width = 80;
#ifndef TWIN
  settings->is_verbose = 1;
#endif
  if (settings->is_verbose) // BUG
    puts("starting");
  free(settings);
}
