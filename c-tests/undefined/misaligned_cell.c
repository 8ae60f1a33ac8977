// Cells of any number are aligned. The twin reads a word from the middle of one.
// expect: safe
// twin: unsafe misaligned-access
// options: --check undefined --check memory
#include <s2td.h>
#include <stdlib.h>

struct cell {
  struct cell *next;
  char bytes[8];
};
struct __attribute__((packed)) unaligned {
  int word;
};

int main(void) {
  struct cell *list = NULL;
  while (s2td_any_bool()) {
    struct cell *cell = calloc(1, sizeof *cell);
    cell->next = list;
    list = cell;
  }
  for (; list; list = list->next) {
#ifdef TWIN
    *(int *)(list->bytes + 2) = 1; // BUG
#else
    ((struct unaligned *)(list->bytes + 2))->word = 1;
    *(int *)(list->bytes + 4) = 1;
#endif
  }
}
