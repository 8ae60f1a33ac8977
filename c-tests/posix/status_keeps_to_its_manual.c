// expect: safe
// twin: unsafe assertion
#include <assert.h>
#include <sys/stat.h>
#include <unistd.h>

int main(void) {
  struct stat status;
  assert(stat("", &status) == -1 && getpid() == getpid());
#ifdef TWIN
  if (lstat("file", &status) == 0)
#else
  if (stat("file", &status) == 0)
#endif
    assert(status.st_size >= 0 && status.st_blksize > 0 && !S_ISLNK(status.st_mode)); // BUG
}
