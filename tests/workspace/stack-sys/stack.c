#include <stdlib.h>

struct stack { const int *slots[SLOTS]; };

struct stack *stack_new(void) { return calloc(1, sizeof(struct stack)); }

void stack_lend(struct stack *stack, const int *item) { stack->slots[0] = item; }

int stack_top(struct stack *stack) { return *stack->slots[0]; }

void stack_free(struct stack *stack) { free(stack); }

void stack_discard(struct stack *stack) {
#ifdef BUGGY
  free(stack);
  stack->slots[0] = NULL;
#else
  stack->slots[0] = NULL;
  free(stack);
#endif
}
