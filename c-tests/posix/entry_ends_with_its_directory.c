// expect: safe
// twin: unsafe use-after-free
#include <dirent.h>

int main(void) {
  DIR *directory = opendir(".");
  if (!directory)
    return 1;
  struct dirent *entry = readdir(directory);
  int kind = entry ? entry->d_type : 0;
  closedir(directory);
#ifdef TWIN
  kind = entry ? entry->d_type : 0; // BUG
#endif
  return kind;
}
