/* The source of the bitcode beside it, for N = 14 and 19:
 *   clang-N --target=x86_64-linux-gnu -g -fdebug-compilation-dir=. -c -emit-llvm list.c -o clang-N.bc */
void *malloc(unsigned long size);
void free(void *block);
int s2td_any_int(void);

struct node { int value; struct node *next; };

int main(void) {
  struct node *list = 0;
  while (s2td_any_int()) {
    struct node *node = malloc(sizeof *node);
    *node = (struct node){1, list};
    list = node;
  }
  for (; list; list = list->next)
    free(list);
}
