// What programs do on purpose: trailing arrays, `container_of`, ends, and all rows as one.
// expect: safe
// options: --check memory --check undefined
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) text {
  int length;
  char bytes[1];
};
struct named {
  int id;
  char name[4];
  int flags;
};
union cell {
  char bytes[1];
  long alignment;
};

static struct named global = {1, "abcd", 2};
static struct {
  char tag[2];
  char rest[6];
} header;

int main(void) {
  struct text *text = malloc(sizeof *text + 32);
  strcpy(text->bytes, "longer than the struct");
  text->bytes[30] = 0;
  union cell *cell = (union cell *)text;
  cell->bytes[20] = 1;
  free(text);

  struct named local = global;
  int id = ((struct named *)(local.name - offsetof(struct named, name)))->id;
  id += ((struct named *)(global.name - offsetof(struct named, name)))->id;
  for (char *c = local.name; c != &local.name[4]; c++)
    id += *c;
  id += strncmp(local.name, "abcd", 4) + strcmp(local.name, "ax") + (int)strnlen(local.name, 4);
  memset(&header, 0, sizeof header);
  ((char *)&header)[5] = 1;

  int matrix[2][2], *all = &matrix[0][0];
  memset(matrix[0], 0, sizeof matrix);
  return id + all[3];
}
