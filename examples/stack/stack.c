/* A small library with one bug, for the tutorial to find. */
#include "stack.h"

#include <stdlib.h>

struct node {
  struct node *next;
  int value;
};

struct stack {
  struct node *top;
};

struct stack *stack_new(void) { return calloc(1, sizeof(struct stack)); }

void stack_push(struct stack *stack, int value) {
  struct node *node = malloc(sizeof *node);
  node->next = stack->top;
  node->value = value;
  stack->top = node;
}

bool stack_pop(struct stack *stack, int *value) {
  struct node *node = stack->top;
  if (!node)
    return false;
  *value = node->value;
  stack->top = node->next;
  free(node);
  return true;
}

void stack_free(struct stack *stack) {
  for (int value; stack_pop(stack, &value);)
    ;
  free(stack);
}
