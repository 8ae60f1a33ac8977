// expect: safe
// twin: unsafe use-after-free
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  char *text = strdup("a\nb"), line[4];
  FILE *stream = fmemopen(text, 3, "r");
  assert(fgets(line, sizeof line, stream) && strcmp(line, "a\n") == 0);
#ifdef TWIN
  free(text);
#endif
  assert(fgetc(stream) == 'b' && fgetc(stream) == EOF); // BUG
  fclose(stream);
  free(text);
}
