// Any number of variables are looked up. One that `putenv` has lent may have ended.
// expect: safe
// twin: never safe
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
#ifdef TWIN
  if (argc == 4000007) {
    char *setting = strdup("A=1");
    putenv(setting);
    free(setting);
  }
#endif
  for (int i = 1; i < argc; i++) {
    char *value = getenv(argv[i]);
    if (value)
      puts(value);
  }
}
