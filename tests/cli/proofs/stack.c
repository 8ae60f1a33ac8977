#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
  struct node *stack = NULL;
  while (s2td_any_bool()) {
    struct node *top = malloc(sizeof *top);
    top->next = stack;
    stack = top;
  }
  while (stack) {
    struct node *top = stack;
    stack = top->next;
    free(top);
  }
}
