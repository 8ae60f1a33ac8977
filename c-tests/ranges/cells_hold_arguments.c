// The cells of a list point to arguments, which are strings until one loses its terminator.
// expect: safe
// twin: never safe
#include "support/far.h"

struct name {
  char *text;
  struct name *next;
};

int main(int argc, char **argv) {
  go_far();
  struct name *names = NULL;
  for (int i = 0; i < argc; i++) {
    struct name *name = malloc(sizeof *name);
    *name = (struct name){argv[i], names};
    names = name;
  }
#ifdef TWIN
  for (struct name *name = names; name; name = name->next)
    name->text[strlen(name->text)] = '.';
#endif
  for (int i = 0; i < argc; i++)
    puts(argv[i]);
  while (names) {
    struct name *name = names;
    names = name->next;
    free(name);
  }
}
