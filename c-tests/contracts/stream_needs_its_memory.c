// A stream in memory reads the bytes that it was given.
// expect: safe
// twin: never safe
#include "../ranges/support/far.h"

int main(void) {
  go_far();
  char *bytes = calloc(4, 1);
  FILE *stream = fmemopen(bytes, 4, "r");
  free(EITHER(NULL, bytes));
  if (stream) {
    fgetc(stream);
    fclose(stream);
  }
  free(EITHER(bytes, NULL));
}
