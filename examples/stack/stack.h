#ifndef STACK_H
#define STACK_H

#include <stdbool.h>

struct stack;

/* NULL if there is no memory. */
struct stack *stack_new(void);
void stack_push(struct stack *stack, int value);
/* False if the stack is empty. */
bool stack_pop(struct stack *stack, int *value);
void stack_free(struct stack *stack);

#endif
