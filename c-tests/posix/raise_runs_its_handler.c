// expect: safe
// twin: unsafe double-free
#include <signal.h>
#include <stdlib.h>

static char *buffer;

static void clean(int number) { free(buffer); }

int main(void) {
  buffer = malloc(1);
  struct sigaction action = {.sa_handler = clean};
  sigaction(SIGTERM, &action, NULL);
#ifdef TWIN
  raise(SIGTERM);
#endif
  free(buffer); // BUG
}
