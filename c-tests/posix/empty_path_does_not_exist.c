// No request says of an empty path that it exists, or that it is on another device.
// expect: safe
// twin: unsafe out-of-bounds
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#ifdef TWIN
#define THERE ENOENT
#else
#define THERE EEXIST
#endif

int main(int argc, char **argv) {
  if (argc < 2)
    return 0;
  char *path = argv[1];
  if ((mkdir(path, 0700) < 0 && errno == THERE) || (rename("a", path) < 0 && errno == EXDEV))
    return path[strlen(path) - 1]; // BUG
}
