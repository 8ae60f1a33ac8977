// expect: safe
// twin: unsafe use-after-free
#include <stddef.h>
#include <sys/mman.h>

int main(void) {
  char *page = mmap(NULL, 10, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED)
    return 1;
#ifdef TWIN
  munmap(page, 10);
#endif
  return page[4095]; // BUG
}
