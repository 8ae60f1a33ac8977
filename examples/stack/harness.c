/* Any sequence of pushes and pops: if only positive numbers go in, no other comes out. */
#include <s2td.h>

#include "stack.h"

int main(void) {
  struct stack *stack = stack_new();
  if (!stack)
    return 0;
  while (s2td_any_bool()) {
    int value = s2td_any_int();
    s2td_assume(value > 0);
    if (s2td_any_bool())
      stack_push(stack, value);
    else if (stack_pop(stack, &value))
      s2td_assert(value > 0);
  }
  stack_free(stack);
}
