// expect: safe
// twin: unsafe handle-leak
// options: --check memory,handles
#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

int main(void) {
  int folder = open(".", O_RDONLY);
  DIR *directory = fdopendir(folder);
  if (directory)
    closedir(directory);
#ifndef TWIN
  else
    close(folder);
#endif
} // BUG
