// RTOS style: a round-robin ring of tasks with no sentinel, which spawn, yield and exit.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

typedef struct tcb { struct tcb *next, *prev; unsigned char *stack; unsigned slices; } tcb_t;

static tcb_t *current;

static void task_create(void) {
  tcb_t *task = malloc(sizeof *task);
  task->stack = malloc(128);
  task->stack[0] = 0xa5;
  task->slices = 0;
  if (!current) {
    current = task->next = task->prev = task;
    return;
  }
  task->next = current;
  task->prev = current->prev;
  current->prev->next = task;
  current->prev = task;
}

static void task_exit(void) {
  tcb_t *task = current;
  if (task->next == task) {
    current = NULL;
  } else {
    task->prev->next = task->next;
    task->next->prev = task->prev;
    current = task->next;
  }
  free(task->stack);
  free(task);
}

int main(void) {
  task_create();
  while (current) {
    s2td_assert(current->stack[0] == 0xa5);
    current->slices++;
    switch (s2td_any_int()) {
    case 1:
      task_create();
      break;
    case 2:
      current = current->next;
      break;
    default:
      task_exit();
    }
  }
}
