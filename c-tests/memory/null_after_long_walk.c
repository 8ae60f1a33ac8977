// Only a list of exactly five cells is walked past its end.
// expect: unsafe null-dereference
// native: null pointer
#include <stdlib.h>
int __VERIFIER_nondet_int(void);

struct node { struct node *next; };
static struct node *list;

int main(void) {
  int length = 0;
  for (; __VERIFIER_nondet_int(); length++) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = n;
  }
  struct node *n = list;
  for (int i = 0; i < length + (length == 5); i++)
    n = n->next; // BUG
}
