// Only the child reaches the second `free`, and only if `exec` fails.
// expect: safe
// twin: unsafe double-free
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  int *status = malloc(sizeof *status);
  pid_t child = fork();
  if (child == 0) {
    free(status);
    execlp("true", "true", (char *)NULL);
#ifndef TWIN
    _exit(127);
#endif
  } else if (child > 0) {
    waitpid(child, status, 0);
  }
  free(status); // BUG
}
