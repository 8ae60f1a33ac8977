// Arguments that another array points to too are strings, until one loses its terminator.
// expect: safe
// twin: never safe
#include "support/far.h"

int main(int argc, char **argv) {
  go_far();
  char **names = malloc(argc * sizeof *names);
  int count = 0;
  for (int i = 0; i < argc; i++)
    if (argv[i][0] != '-')
      names[count++] = argv[i];
#ifdef TWIN
  for (int i = 0; i < argc; i++)
    argv[i][strlen(argv[i])] = '.';
#endif
  for (int i = 0; i < count; i++)
    puts(names[i]);
  free(names);
}
