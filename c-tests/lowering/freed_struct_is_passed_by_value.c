// expect: unsafe use-after-free
#include <stdlib.h>

struct matrix { long cells[4]; };
void show(struct matrix matrix);

int main(void) {
  struct matrix *matrix = calloc(1, sizeof *matrix);
  free(matrix);
  show(*matrix); // BUG
}
